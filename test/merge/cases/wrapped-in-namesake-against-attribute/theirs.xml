<r>
  <g fill="red" opacity="0.5"><rect x="1"/><rect x="2"/></g>
</r>
