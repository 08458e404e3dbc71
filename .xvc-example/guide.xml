<?xml version="1.0" encoding="UTF-8"?>
<guide>
  <section id="ordering">
    <title>Ordering</title>
    <para>Orders leave the harbour shop within <emphasis>three</emphasis> working days.</para>
  </section>
  <section id="returns">
    <title>Returns</title>
    <para>A damaged book can be returned within thirty days.</para>
  </section>
</guide>
