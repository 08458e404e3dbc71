<r>
  <p>Never open the hot kiln door by hand</p>
</r>
