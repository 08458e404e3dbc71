<r>
  <g fill="red"><rect x="1"/><rect x="2"/></g>
</r>
