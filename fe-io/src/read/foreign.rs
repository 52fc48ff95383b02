//! Telling the user what a file is when no reader recognises it.

use memchr::memmem;

/// What the file seems to be, and how to get a mesh from it.
pub(super) fn advice(bytes: &[u8]) -> &'static str {
    let head = bytes.trim_ascii_start();
    let head = head[..head.len().min(4096)].to_ascii_lowercase();
    let starts = |text: &[u8]| head.starts_with(text);
    let has = |text: &[u8]| memmem::find(&head, text).is_some();
    let geo: [&[u8]; 5] = [
        b"point(",
        b"point (",
        b"setfactory",
        b"physical ",
        b"merge \"",
    ];

    if starts(b"\x1f\x8b") || starts(b"pk\x03\x04") {
        "it is a compressed archive; unpack it first"
    } else if starts(b"version https://git-lfs") {
        "it is a Git LFS pointer; fetch the mesh with `git lfs pull`"
    } else if starts(b"<!doctype html") || starts(b"<html") {
        "it is a web page; download the raw file instead"
    } else if starts(b"# vtk") {
        "it is a legacy VTK file; open it in Gmsh and save it as MSH 4.1"
    } else if has(b"<vtkfile") {
        "it is a VTK XML file; convert it to MSH 2.2 or 4.1, for example with meshio"
    } else if has(b"meshversionformatted") {
        "it is a Medit mesh; open it in Gmsh and save it as MSH 4.1"
    } else if has(b"*heading") || has(b"*node") {
        "it is an Abaqus input file; convert it to MSH 2.2 or 4.1, for example with meshio"
    } else if starts(b"solid") {
        "it is an STL surface; mesh it in Gmsh and save it as MSH 4.1"
    } else if starts(b"iso-10303") {
        "it is a STEP geometry; mesh it in Gmsh and save it as MSH 4.1"
    } else if starts(b"(") {
        "it seems to be an ANSYS Fluent mesh, which also ends in .msh; convert it to Gmsh's format"
    } else if geo.into_iter().any(has) {
        "it is a Gmsh .geo geometry script; mesh it first, with `gmsh -2 FILE.geo` or \
         `gmsh -3 FILE.geo`"
    } else {
        "save the mesh in Gmsh's format MSH 4.1 or 2.2"
    }
}
