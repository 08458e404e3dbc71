<r>
  <pre>a
  b</pre>
  <z/>
</r>
