//! Reads the VTK files that our solvers write: XML, with raw arrays appended.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Component, Path, PathBuf};

use rensei_input::Result;

use crate::columns::unreadable;

const LONGEST_HEAD: u64 = 1 << 14;
const APPENDED: &[u8] = b"<AppendedData encoding=\"raw\">\n_";

/// The time and the file of each frame of a series.
pub(super) fn series(index: &Path) -> Result<Vec<(f64, PathBuf)>> {
    let text = std::fs::read_to_string(index).map_err(|cause| unreadable(index, &cause))?;
    let tree = roxmltree::Document::parse(&text).map_err(|cause| unreadable(index, &cause))?;
    let frame = |node: roxmltree::Node<'_, '_>| {
        let (time, file): (f64, _) =
            (node.attribute("timestep")?.parse().ok()?, Path::new(node.attribute("file")?));
        // A remote solver wrote this, and may not have other files drawn.
        let is_inside = file.components().all(|part| matches!(part, Component::Normal(_)));
        (is_inside && time.is_finite()).then(|| (time, index.with_file_name(file)))
    };
    Ok(tree.descendants().filter_map(frame).filter(|frame| frame.1.is_file()).collect())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lattice {
    pub origin: [f64; 3],
    pub spacing: [f64; 3],
    pub cells: [usize; 3],
}

pub(super) struct Array {
    pub name: String,
    pub is_on_points: bool,
    /// Its points or cells.
    pub count: usize,
    components: usize,
    /// The bytes of one number, and how they become it.
    number: (usize, fn(&[u8]) -> f64),
    offset: u64,
}

pub(super) struct Frame {
    path: PathBuf,
    file: File,
    /// Of a grid; a mesh has none.
    pub lattice: Option<Lattice>,
    arrays: Vec<Array>,
}

fn numbers<const N: usize>(text: Option<&str>) -> Option<[f64; N]> {
    let all: Option<Vec<f64>> =
        text?.split(' ').map(|word| word.parse().ok().filter(|it: &f64| it.is_finite())).collect();
    all?.try_into().ok()
}

fn bytes<const N: usize>(slice: &[u8]) -> [u8; N] {
    std::array::from_fn(|at| slice[at])
}

impl Frame {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
        Self::parse(path, file).ok_or_else(|| {
            unreadable(path, &"it is damaged, or in a form of VTK that only ParaView shows")
        })
    }

    fn parse(path: &Path, file: File) -> Option<Self> {
        let (mut head, size) = (Vec::new(), file.metadata().ok()?.len());
        (&file).take(LONGEST_HEAD).read_to_end(&mut head).ok()?;
        let end = head.windows(APPENDED.len()).position(|window| window == APPENDED)?;
        let xml = format!("{}</VTKFile>", str::from_utf8(&head[..end]).ok()?);
        let tree = roxmltree::Document::parse(&xml).ok()?;
        let root = tree.root_element();
        if root.attribute("header_type") != Some("UInt64") || root.has_attribute("compressor") {
            return None;
        }
        let array = |node: roxmltree::Node<'_, '_>| {
            let number: (usize, fn(&[u8]) -> f64) = match node.attribute("type")? {
                "Float64" => (8, |it| f64::from_le_bytes(bytes(it))),
                "Int64" => (8, |it| i64::from_le_bytes(bytes(it)) as f64),
                "Int32" => (4, |it| i32::from_le_bytes(bytes(it)).into()),
                "UInt8" => (1, |it| it[0].into()),
                _ => return None,
            };
            let components = usize::from(
                node.attribute("NumberOfComponents").unwrap_or("1").parse::<u8>().ok()?,
            );
            let offset = node
                .attribute("offset")?
                .parse::<u64>()
                .ok()?
                .checked_add((end + APPENDED.len()) as u64 + 8)?;
            let mut length = [0; 8];
            file.read_exact_at(&mut length, offset - 8).ok()?;
            let length =
                Some(u64::from_le_bytes(length)).filter(|&length| length <= size - offset)?;
            Some(Array {
                name: node.attribute("Name")?.to_owned(),
                is_on_points: node.parent()?.tag_name().name().starts_with("Point"),
                count: (length as usize).checked_div(number.0 * components)?,
                components,
                number,
                offset,
            })
        };
        let arrays: Vec<Array> = tree
            .descendants()
            .filter(|node| node.has_tag_name("DataArray"))
            .map(array)
            .collect::<Option<_>>()?;
        let lattice = match tree.descendants().find(|node| node.has_tag_name("ImageData")) {
            Some(image) => {
                let [_, nx, _, ny, _, nz] = numbers(image.attribute("WholeExtent"))?;
                let spacing = numbers(image.attribute("Spacing"))
                    .filter(|spacing| spacing.iter().all(|&it| it > 0.0))?;
                let fits = !arrays.is_empty()
                    && arrays.iter().all(|array| array.count as f64 == nx * ny * nz);
                let cells = Some([nx, ny, nz].map(|count| count as usize))
                    .filter(|cells| fits && !cells.contains(&0))?;
                Some(Lattice { origin: numbers(image.attribute("Origin"))?, spacing, cells })
            }
            None => None,
        };
        Some(Self { path: path.to_owned(), file, lattice, arrays })
    }

    pub(super) fn array(&self, name: &str) -> Option<&Array> {
        self.arrays.iter().find(|array| array.name == name)
    }

    pub(super) fn damaged(&self) -> rensei_input::Error {
        unreadable(&self.path, &"its arrays do not fit together")
    }

    /// Some entries of an array. `make` gets the components of each.
    pub(super) fn read<T>(
        &self,
        name: &str,
        entries: Option<Range<usize>>,
        make: impl Fn(&[f64]) -> T,
    ) -> Result<Vec<T>> {
        const CHUNK: usize = 4096;
        let array = self.array(name).ok_or_else(|| self.damaged())?;
        let (entries, width) =
            (entries.unwrap_or(0..array.count), array.number.0 * array.components);
        let (mut made, mut raw, mut values) =
            (Vec::with_capacity(entries.len()), Vec::new(), Vec::new());
        for first in entries.clone().step_by(CHUNK) {
            raw.resize(CHUNK.min(entries.end - first) * width, 0);
            self.file
                .read_exact_at(&mut raw, array.offset + (first * width) as u64)
                .map_err(|cause| unreadable(&self.path, &cause))?;
            values.clear();
            values.extend(raw.chunks_exact(array.number.0).map(array.number.1));
            made.extend(values.chunks_exact(array.components).map(&make));
        }
        Ok(made)
    }

    /// A scalar's values, or a vector's lengths.
    pub(super) fn sizes(&self, name: &str, entries: Option<Range<usize>>) -> Result<Vec<f64>> {
        self.read(name, entries, |entry| match entry {
            [scalar] => *scalar,
            _ => entry.iter().map(|part| part * part).sum::<f64>().sqrt(),
        })
    }

    pub(super) fn vectors(&self, name: &str) -> Result<Vec<[f64; 3]>> {
        self.read(name, None, |entry| entry.try_into().unwrap_or([f64::NAN; 3]))
    }
}
