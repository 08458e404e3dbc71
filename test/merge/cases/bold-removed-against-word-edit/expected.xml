<r>
  <p>Never open the hot oven door by hand</p>
</r>
