<r>
  <g><g fill="red"><rect x="1"/><rect x="2"/></g></g>
</r>
