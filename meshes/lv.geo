// A left ventricle with no axis of symmetry, in mm: an oval section, a cavity off the centre, so
// that the septum (+x) is thicker than the free wall, and a tilted base.
// Mesh it with: gmsh -3 lv.geo

SetFactory("OpenCASCADE");

// Each ball's poles are turned to the side, away from the apex.
Sphere(1) = {0, 0, 0, 1};
Sphere(2) = {0, 0, 0, 1};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Volume{1, 2}; }
Rotate {{0, 1, 0}, {0, 0, 0}, -Pi / 2} { Volume{1, 2}; }
Dilate {{0, 0, 0}, {32, 35, 62}} { Volume{1}; }
Dilate {{0, 0, 0}, {21.5, 25.5, 54}} { Volume{2}; }
Translate {-1.5, 0.5, 0} { Volume{2}; }

Box(3) = {-60, -60, 20, 120, 120, 80};
Rotate {{0, 1, 0}, {0, 0, 20}, Pi / 20} { Volume{3}; }
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };

Physical Surface("epi", 2) = {1};
Physical Surface("base", 3) = {2};
Physical Surface("endo", 1) = {3};
Physical Volume("myocardium", 4) = {4};

Mesh.MeshSizeMin = 7.5;
Mesh.MeshSizeMax = 7.5;
Mesh.ElementOrder = 2;
Mesh.HighOrderOptimize = 1;
Mesh.OptimizeNetgen = 1;
