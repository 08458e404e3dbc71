<r>
  <assert test="a">It may not be empty here</assert>
</r>
