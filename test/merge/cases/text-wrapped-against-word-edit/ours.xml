<r>
  <li>
    <p>Turn the valve to the left slowly</p>
  </li>
</r>
