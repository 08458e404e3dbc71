<r>
  <p>Never open <b>the hot kiln door</b> by hand</p>
</r>
