<?xml version="1.0" encoding="UTF-8"?>
<catalog>
  <book id="bk101" lang="en">
    <title>Tide Tables for Beginners</title>
    <price currency="EUR">12.00</price>
  </book>
  <book id="bk102" lang="en">
    <title>The Lighthouse Ledger</title>
    <price currency="EUR">5.95</price>
  </book>
  <!-- Out of print since the spring -->
  <book id="bk104" lang="ja">
    <title>港の地図</title>
    <price currency="EUR">18.50</price>
  </book>
  <archive/>
</catalog>
