//! VTK's XML formats with raw appended data, and the `.pvd` index that makes them a time series.
//!
//! Arrays are iterators, so that a frame needs no second copy of a solver's fields.

use std::io::{self, Write};

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<usize> + 'a>;

/// The values that are written at once.
const CHUNK: usize = 1024;

/// A named array of a dataset.
pub struct Array<'a> {
    name: &'a str,
    kind: &'static str,
    components: usize,
    /// Bytes per point or cell.
    width: usize,
    write: Writer<'a>,
}

impl<'a> Array<'a> {
    /// One number for each point or cell.
    pub fn scalars(name: &'a str, values: impl Iterator<Item = f64> + 'a) -> Self {
        Self::new(name, "Float64", 1, values.map(f64::to_le_bytes))
    }

    /// `N` numbers for each point or cell.
    pub fn tuples<const N: usize>(
        name: &'a str,
        values: impl Iterator<Item = [f64; N]> + 'a,
    ) -> Self {
        Self::new(name, "Float64", N, values.flatten().map(f64::to_le_bytes))
    }

    /// One byte for each point or cell.
    pub fn bytes(name: &'a str, values: impl Iterator<Item = u8> + 'a) -> Self {
        Self::new(name, "UInt8", 1, values.map(|value| [value]))
    }

    fn new<const BYTES: usize>(
        name: &'a str,
        kind: &'static str,
        components: usize,
        values: impl Iterator<Item = [u8; BYTES]> + 'a,
    ) -> Self {
        let write = move |out: &mut dyn Write| {
            let (mut chunk, mut written) = ([[0; BYTES]; CHUNK], Ok(()));
            let count = values.fold(0, |count, value| {
                chunk[count % CHUNK] = value;
                if (count + 1) % CHUNK == 0 && written.is_ok() {
                    written = out.write_all(chunk.as_flattened());
                }
                count + 1
            });
            written?;
            out.write_all(chunk[..count % CHUNK].as_flattened()).map(|()| count * BYTES)
        };
        Self { name, kind, components, width: components * BYTES, write: Box::new(write) }
    }
}

/// The points and cells of an unstructured mesh.
pub struct Shape<'a> {
    /// Each with its length.
    points: (Array<'a>, usize),
    topology: [(Array<'a>, usize); 3],
}

impl<'a> Shape<'a> {
    /// Each of the `cells` is a VTK type and its points.
    pub fn new(
        points: impl ExactSizeIterator<Item = [f64; 3]> + 'a,
        cells: impl Iterator<Item = (u8, &'a [u32])> + Clone + 'a,
    ) -> Self {
        let (count, length) =
            cells.clone().fold((0, 0), |(count, length), cell| (count + 1, length + cell.1.len()));
        let corners = cells.clone().flat_map(|cell| cell.1).map(|point| point.to_le_bytes());
        let ends = cells.clone().scan(0, |end, cell| {
            *end += cell.1.len() as i64;
            Some(end.to_le_bytes())
        });
        let topology = [
            (Array::new("connectivity", "Int32", 1, corners), length),
            (Array::new("offsets", "Int64", 1, ends), count),
            (Array::bytes("types", cells.map(|cell| cell.0)), count),
        ];
        let count = points.len();
        Self { points: (Array::tuples("points", points), count), topology }
    }
}

/// One frame.
pub enum Dataset<'a> {
    /// A box of equal cells, x running fastest.
    Image {
        /// The lower corner.
        origin: [f64; 3],
        /// The size of a cell.
        spacing: [f64; 3],
        /// Cells along each axis.
        cells: [usize; 3],
        /// Arrays with a value for each cell.
        on_cells: Vec<Array<'a>>,
    },
    /// An unstructured mesh.
    Mesh {
        /// Its points and cells.
        shape: Box<Shape<'a>>,
        /// Arrays with a value for each point.
        on_points: Vec<Array<'a>>,
        /// Arrays with a value for each cell.
        on_cells: Vec<Array<'a>>,
    },
}

/// The XML of a file, and the arrays that it has promised.
#[derive(Default)]
struct Layout<'a> {
    xml: String,
    offset: usize,
    arrays: Vec<(usize, Writer<'a>)>,
}

impl<'a> Layout<'a> {
    fn section(&mut self, tag: &str, arrays: impl IntoIterator<Item = (Array<'a>, usize)>) {
        self.xml += &format!("<{tag}>\n");
        for (Array { name, kind, components, width, write }, count) in arrays {
            let components = if components == 1 {
                String::new()
            } else {
                format!(" NumberOfComponents=\"{components}\"")
            };
            let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let name = name.replace('"', "&quot;").replace(char::is_control, " ");
            self.xml += &format!(
                "<DataArray type=\"{kind}\" Name=\"{name}\"{components} format=\"appended\" offset=\"{}\"/>\n",
                self.offset
            );
            self.offset += size_of::<u64>() + width * count;
            self.arrays.push((width * count, write));
        }
        self.xml += &format!("</{tag}>\n");
    }
}

impl Dataset<'_> {
    /// Writes it by itself, as the file `name`.
    pub fn save(self, folder: &crate::Folder, name: &str) -> rensei_input::Result<()> {
        folder.write(name, |out| self.write(out))
    }

    pub(crate) fn extension(&self) -> &'static str {
        if matches!(self, Self::Image { .. }) { "vti" } else { "vtu" }
    }

    pub(crate) fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let mut layout = Layout::default();
        let (kind, on_cells, count) = match self {
            Self::Image {
                origin: [x, y, z],
                spacing: [dx, dy, dz],
                cells: [nx, ny, nz],
                on_cells,
            } => {
                let extent = format!("Extent=\"0 {nx} 0 {ny} 0 {nz}\"");
                layout.xml = format!(
                    "<ImageData Whole{extent} Origin=\"{x:?} {y:?} {z:?}\" Spacing=\"{dx:?} {dy:?} {dz:?}\">\n<Piece {extent}>\n"
                );
                ("ImageData", on_cells, nx * ny * nz)
            }
            Self::Mesh { shape, on_points, on_cells } => {
                let Shape { points, topology } = *shape;
                let (n, m) = (points.1, topology[2].1);
                layout.xml = format!(
                    "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{n}\" NumberOfCells=\"{m}\">\n"
                );
                layout.section("Points", [points]);
                layout.section("Cells", topology);
                layout.section("PointData", on_points.into_iter().map(|array| (array, n)));
                ("UnstructuredGrid", on_cells, m)
            }
        };
        layout.section("CellData", on_cells.into_iter().map(|array| (array, count)));
        writeln!(out, "<?xml version=\"1.0\"?>")?;
        writeln!(
            out,
            "<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">"
        )?;
        write!(out, "{}</Piece>\n</{kind}>\n<AppendedData encoding=\"raw\">\n_", layout.xml)?;
        for (length, write) in layout.arrays {
            out.write_all(&(length as u64).to_le_bytes())?;
            if write(out)? != length {
                return Err(io::Error::other("an array does not fit its dataset"));
            }
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")
    }
}

/// Writes the index of a series: each frame's time and file.
pub(crate) fn write_index<'a>(
    out: &mut dyn Write,
    frames: impl Iterator<Item = (f64, &'a str)>,
) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\"?>")?;
    writeln!(out, "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
    for (time, file) in frames {
        writeln!(out, "<DataSet timestep=\"{time:?}\" file=\"{file}\"/>")?;
    }
    writeln!(out, "</Collection>\n</VTKFile>")
}
