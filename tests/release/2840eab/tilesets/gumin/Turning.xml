<?xml version='1.0' encoding='UTF-8'?>
<set unique="True">
 <tiles>
  <tile name="X" symmetry="X" weight="1.0" />
  <tile name="I" symmetry="I" weight="1.0" />
  <tile name="DIAGONAL" symmetry="\" weight="1.0" />
  <tile name="T" symmetry="T" weight="1.0" />
  <tile name="L" symmetry="L" weight="1.0" />
  <tile name="F" symmetry="F" weight="1.0" />
  <tile name="two_ways" symmetry="I" weight="0.25" />
 </tiles>
 <neighbors>
  <neighbor left="X 0" right="X 0" />
  <neighbor left="X 0" right="I 1" />
  <neighbor left="X 0" right="DIAGONAL 0" />
  <neighbor left="X 0" right="T 3" />
  <neighbor left="X 0" right="L 1" />
  <neighbor left="X 0" right="F 3" />
  <neighbor left="X 0" right="two_ways 0" />
 </neighbors>
 <subsets />
</set>
