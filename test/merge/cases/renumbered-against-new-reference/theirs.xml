<r>
  <note id="1">Fire the kiln</note>
  <note id="2">Let it cool</note>
  <end/>
  <see ref="2"/>
</r>
