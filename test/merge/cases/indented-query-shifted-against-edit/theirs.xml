<r>
  <sql>
    SELECT a
      FROM t
    WHERE z
      AND y
  </sql>
</r>
