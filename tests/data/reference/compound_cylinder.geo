// A quarter of a steel tube inside an aluminium one, in metres.
// gmsh -2 compound_cylinder.geo
radii[] = {0.02, 0.03, 0.05};
Point(1) = {0, 0, 0};
For i In {0:2}
  Point(10 + i) = {radii[i], 0, 0, radii[i] / 8};
  Point(20 + i) = {0, radii[i], 0, radii[i] / 8};
  Circle(1 + i) = {10 + i, 1, 20 + i};
EndFor
For i In {0:1}
  Line(10 + i) = {10 + i, 11 + i};
  Line(20 + i) = {20 + i, 21 + i};
  Curve Loop(1 + i) = {10 + i, 2 + i, -(20 + i), -(1 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Physical Surface("steel") = {1};
Physical Surface("aluminium") = {2};
Physical Curve("inner") = {1};
Physical Curve("outer") = {3};
Physical Curve("bottom") = {10, 11};
Physical Curve("left") = {20, 21};
Mesh.ElementOrder = 2;
Mesh.MshFileVersion = 4.1;
