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
    } else if starts(b"mfem ") {
        "it is an MFEM mesh, which also ends in .mesh; save it as VTK"
    } else if starts(b"\x01\0\0\0") || starts(b"\0\0\0\x01") {
        "it seems to be a binary Medit mesh; save it in ASCII, as .mesh"
    } else if starts(b"\x89hdf") || has(b"<xdmf") {
        "it is an HDF5 or XDMF file; convert it to VTU, for example with meshio"
    } else if has(b"$nodes") {
        "it seems to be a Gmsh mesh without its $MeshFormat section; save it again"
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
