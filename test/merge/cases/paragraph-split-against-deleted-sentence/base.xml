<r>
  <p>First we heat the kiln for a whole long day and a night. Then we wait for the cone to bend.</p>
</r>
