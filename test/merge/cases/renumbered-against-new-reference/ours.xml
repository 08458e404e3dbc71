<r>
  <note id="1">Load the shelves</note>
  <note id="2">Fire the kiln</note>
  <note id="3">Let it cool</note>
  <end/>
</r>
