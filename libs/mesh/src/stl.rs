//! STL files, as text or binary. The stored normals are ignored; the order of the corners counts.

use rensei_input::{Error, Place, Result, decode};

use crate::words::Words;
use crate::{Surface, Vector};

/// Reads the file `name`. Each triangle has points of its own until [`Surface::mend`] joins them.
pub fn read_stl(name: &str, bytes: &[u8]) -> Result<Surface> {
    // Binary files may begin with "solid" too, so their exact length is the first test.
    let count = bytes
        .get(80..84)
        .and_then(|count| Some(u32::from_le_bytes(count.try_into().ok()?) as usize));
    let points = match count {
        Some(count) if bytes.len() == 84 + 50 * count => binary(name, bytes, count)?,
        _ => {
            let text = decode(bytes);
            match count {
                Some(count) if text.contains('\0') => binary(name, bytes, count)?,
                _ => from_text(&mut Words::new(name, text.as_bytes()))?,
            }
        }
    };
    let whole_file = |message: String| Err(Error::input(message).at(Place::file(name)));
    if points.is_empty() {
        return whole_file("the file has no facets".to_owned());
    }
    if let Some(point) = points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
        return whole_file(format!("facet {} has a corner that is not finite", point / 3 + 1));
    }
    let triangles =
        (0..points.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
    Ok(Surface { points, triangles })
}

fn binary(name: &str, bytes: &[u8], count: usize) -> Result<Vec<Vector>> {
    let (facets, _) = bytes[84..].as_chunks::<50>();
    if facets.len() != count {
        let message =
            format!("the header promises {count} facets, but the file holds {}", facets.len());
        return Err(Error::input(message)
            .at(Place::file(name))
            .help("it may be cut short, or not be an STL file"));
    }
    let corner = |bytes: &[u8]| {
        Vector::from_iterator(bytes.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x).into()))
    };
    Ok(facets.iter().flat_map(|facet| facet[12..48].chunks(12).map(corner)).collect())
}

fn from_text(words: &mut Words<'_>) -> Result<Vec<Vector>> {
    let mut points = Vec::new();
    let mut in_solid = false;
    loop {
        let word = words.next();
        match (word.map(<[u8]>::to_ascii_lowercase).as_deref(), in_solid) {
            (None, false) => return Ok(points),
            (Some(b"solid"), false) | (Some(b"endsolid"), true) => {
                in_solid = !in_solid;
                words.line();
            }
            (Some(b"facet"), true) => {
                words.expect("normal")?;
                (0..3).for_each(|_| _ = words.next());
                words.expect("outer")?;
                words.expect("loop")?;
                for _ in 0..3 {
                    words.expect("vertex")?;
                    points.push(Vector::new(
                        words.parse("a number")?,
                        words.parse("a number")?,
                        words.parse("a number")?,
                    ));
                }
                words.expect("endloop")?;
                words.expect("endfacet")?;
            }
            (_, true) => return Err(words.mismatch("`facet` or `endsolid`", word)),
            (_, false) => return Err(words.mismatch("`solid`, which begins an STL file", word)),
        }
    }
}
