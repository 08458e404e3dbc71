<r>
  <li>Turn the valve to the left slowly</li>
</r>
