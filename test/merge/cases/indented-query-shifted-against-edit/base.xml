<r>
  <sql>
    SELECT a
      FROM t
    WHERE x
      AND y
  </sql>
</r>
