<r>
  <p>Never open <b>the hot oven door</b> by hand</p>
</r>
