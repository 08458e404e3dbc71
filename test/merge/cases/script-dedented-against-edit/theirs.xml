<r>
  <cmd>if a:
    b()
    c(1)
d()</cmd>
</r>
