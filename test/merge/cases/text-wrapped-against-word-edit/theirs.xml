<r>
  <li>Turn the valve to the right slowly</li>
</r>
