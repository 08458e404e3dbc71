<r>
  <cmd>if a:
    b()
    c()
d()</cmd>
</r>
