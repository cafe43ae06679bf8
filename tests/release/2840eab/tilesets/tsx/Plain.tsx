<?xml version='1.0' encoding='UTF-8'?>
<tileset version="1.8" name="Plain" tilewidth="12" tileheight="12" margin="0" spacing="0" tilecount="4" columns="2">
 <image source="Plain.d086845f.png" width="24" height="24" />
 <tile id="0" probability="1.0">
  <properties>
   <property name="texture-studio name" type="string" value="a" />
  </properties>
 </tile>
 <tile id="1" probability="1.5">
  <properties>
   <property name="texture-studio name" type="string" value="b" />
  </properties>
 </tile>
 <tile id="2" probability="2.0">
  <properties>
   <property name="texture-studio name" type="string" value="c" />
  </properties>
 </tile>
 <tile id="3" probability="2.5">
  <properties>
   <property name="texture-studio name" type="string" value="d" />
  </properties>
 </tile>
 <wangsets>
  <wangset name="Plain" type="edge" tile="-1">
   <wangcolor name="1" color="#f23d3d" tile="-1" probability="1" />
   <wangtile tileid="0" wangid="1,0,1,0,1,0,1,0" />
   <wangtile tileid="1" wangid="1,0,1,0,1,0,1,0" />
   <wangtile tileid="2" wangid="1,0,1,0,1,0,1,0" />
   <wangtile tileid="3" wangid="1,0,1,0,1,0,1,0" />
  </wangset>
  <wangset name="Few" type="edge" tile="-1">
   <wangcolor name="1" color="#f23d3d" tile="-1" probability="1" />
   <wangtile tileid="0" wangid="1,0,1,0,1,0,1,0" />
   <wangtile tileid="1" wangid="1,0,1,0,1,0,1,0" />
   <wangtile tileid="2" wangid="1,0,1,0,1,0,1,0" />
  </wangset>
 </wangsets>
</tileset>
