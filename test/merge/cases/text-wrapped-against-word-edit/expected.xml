<r>
  <li>
    <p>Turn the valve to the right slowly</p>
  </li>
</r>
