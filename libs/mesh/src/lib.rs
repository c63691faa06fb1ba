//! Unstructured meshes and triangulated surfaces
