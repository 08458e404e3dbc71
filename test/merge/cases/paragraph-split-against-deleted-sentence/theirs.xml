<r>
  <p>First we heat the kiln for a whole long day and a night.</p>
</r>
