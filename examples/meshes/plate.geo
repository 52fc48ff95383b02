// A plate with a hole. `gmsh -2 plate.geo` makes plate.msh.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {0.6, 0.5, 0, 0.2};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

hole() = Curve In BoundingBox{0.3, 0.2, -1, 0.9, 0.8, 1};
top() = Curve In BoundingBox{-1, 0.9, -1, 3, 1.1, 1};
wall() = Curve{:};
wall() -= {hole(), top()};
Physical Curve("wall") = {wall()};
Physical Curve("top") = {top()};
Physical Curve("hole") = {hole()};
Physical Surface("plate") = {3};

Mesh.MeshSizeMax = 0.12;
Mesh.MeshSizeFromCurvature = 16;
Mesh.ElementOrder = 2;
