//! Plot3D grids. The format has no mark of its variant, so that is the one whose header accounts for the whole file.

use rensei_input::{Error, Place, Result, decode, require_memory};

use crate::{Block, Blocks, Vector};

/// One reading of a header.
struct Header {
    dimensions: usize,
    nodes: Vec<[usize; 3]>,
    /// How many integers it has, and how many points it promises.
    length: usize,
    points: usize,
}

impl Header {
    fn read(
        integer: impl Fn(usize) -> Option<usize>,
        has_count: bool,
        dimensions: usize,
    ) -> Option<Self> {
        let count = |at: usize| integer(at).filter(|&count| count > 0);
        let (first, blocks) = if has_count { (1, count(0)?) } else { (0, 1) };
        let mut header = Self { dimensions, nodes: Vec::new(), length: first, points: 0 };
        for _ in 0..blocks {
            let (mut nodes, mut points) = ([1; 3], 1usize);
            for along in &mut nodes[..dimensions] {
                *along = count(header.length)?;
                (points, header.length) = (points.checked_mul(*along)?, header.length + 1);
            }
            header.nodes.push(nodes);
            header.points = header.points.checked_add(points).filter(|&all| all < 1 << 31)?;
        }
        Some(header)
    }

    /// `next` gives one number after another, and is told whether it is a coordinate or a blanking flag.
    fn blocks(&self, has_flags: bool, mut next: impl FnMut(bool) -> f64) -> Result<Blocks> {
        let mut blocks = Vec::new();
        for (number, &nodes) in (1..).zip(&self.nodes) {
            let mut points = vec![Vector::zeros(); nodes.iter().product()];
            for axis in 0..self.dimensions {
                points.iter_mut().for_each(|point| point[axis] = next(true));
            }
            if has_flags && points.iter().any(|_| next(false) == 0.0) {
                return Err(Error::input(format!(
                    "block {number} has blanked points, as in an overset grid"
                ))
                .help("the blocks must meet node to node, without holes"));
            }
            blocks.push(Block { nodes, points });
        }
        Blocks::new(blocks)
    }
}

/// With a count of blocks or without, and in three dimensions or two.
const VARIANTS: [(bool, usize); 4] = [(true, 3), (true, 2), (false, 3), (false, 2)];

/// Whether a file's name ends as those of Plot3D grids do.
pub fn is_plot3d(name: &str) -> bool {
    let endings = ["x", "xy", "xyz", "g", "grd", "p2d", "p3d", "plot3d"];
    name.rsplit_once('.')
        .map(|it| it.1.to_ascii_lowercase())
        .is_some_and(|ending| endings.contains(&&*ending) || ending.ends_with("fmt"))
}

/// Reads a grid as text, as Fortran's records or as plain bytes: 2D or 3D, of one block or many, in either precision
/// and byte order, with or without blanking flags.
pub fn read_plot3d(name: &str, content: &[u8]) -> Result<Blocks> {
    let blocks = binary(content).unwrap_or_else(|| match decode(content) {
        text if text.contains('\0') || content.get(..4).is_some_and(is_small) => {
            Err(Error::input("the length of this binary file fits no header of a Plot3D grid")
                .help("it may be cut short, or hold a solution and not a grid"))
        }
        text => self::text(name, &text),
    });
    blocks.map_err(|error| error.at(Place::file(name)))
}

/// Whether four bytes are a count, and so no text in any encoding.
fn is_small(bytes: &[u8]) -> bool {
    bytes.iter().filter(|&&byte| byte == 0).count() >= 3
}

fn whole(bytes: &[u8], is_big: bool) -> u64 {
    let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    if is_big { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) }
}

/// What is in the records, if the file is all records whose lengths stand before and behind them in this `width`.
fn unwrapped(mut rest: &[u8], width: usize, is_big: bool) -> Option<Vec<u8>> {
    let mut inside = Vec::new();
    while !rest.is_empty() {
        let (mark, after) = rest.split_at_checked(width)?;
        let (record, after) = after.split_at_checked(whole(mark, is_big) as usize)?;
        rest = after.strip_prefix(mark)?;
        inside.extend_from_slice(record);
    }
    Some(inside)
}

fn binary(content: &[u8]) -> Option<Result<Blocks>> {
    let orders = || [false, true].into_iter();
    let in_records = orders()
        .flat_map(|is_big| [4, 8].map(|width| stream(&unwrapped(content, width, is_big)?, is_big)));
    in_records.chain(orders().map(|is_big| stream(content, is_big))).flatten().next()
}

fn stream(bytes: &[u8], is_big: bool) -> Option<Result<Blocks>> {
    let integer = |at: usize| Some(whole(bytes.get(4 * at..4 * at + 4)?, is_big) as usize);
    VARIANTS.into_iter().find_map(|(has_count, dimensions)| {
        let header = Header::read(integer, has_count, dimensions)?;
        let mut rest = &bytes[4 * header.length..];
        let (width, flag) = [(8, 0), (4, 0), (8, 4), (4, 4)]
            .into_iter()
            .find(|(width, flag)| header.points * (dimensions * width + flag) == rest.len())?;
        Some(header.blocks(flag > 0, |is_coordinate| {
            let (own, others) = rest.split_at(if is_coordinate { width } else { flag });
            rest = others;
            match whole(own, is_big) {
                bits if !is_coordinate => bits as f64,
                bits if width == 8 => f64::from_bits(bits),
                bits => f32::from_bits(bits as u32).into(),
            }
        }))
    })
}

/// A number, perhaps as Fortran writes it: `1.5D-3`, or `1.5-100` without a letter.
fn number(word: &str) -> Option<f64> {
    let spelt = || match word.rfind(['+', '-']) {
        _ if word.contains(['d', 'D']) => word.replace(['d', 'D'], "e").parse().ok(),
        Some(at) if word.len() - at == 4 => format!("{}e{}", &word[..at], &word[at..]).parse().ok(),
        _ => None,
    };
    word.parse().ok().or_else(spelt).filter(|value: &f64| value.is_finite())
}

/// All numbers, and how many of them the first two lines hold.
fn numbers(name: &str, text: &str) -> Result<(Vec<f64>, Vec<usize>)> {
    let (mut all, mut ends) = (Vec::new(), Vec::new());
    for line in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        let words = line.split(|letter: char| letter.is_whitespace() || letter == ',');
        for word in words.filter(|word| !word.is_empty() && *word != "\u{1a}") {
            let (times, value) = word.split_once('*').unwrap_or(("1", word));
            let Some((times, value)) = times.parse::<u32>().ok().zip(number(value)) else {
                let shown: String = word.chars().take(40).collect();
                let offset = word.as_ptr().addr() - text.as_ptr().addr();
                return Err(Error::input(format!("`{}` is not a number", shown.escape_debug()))
                    .at(Place::at_offset(name, text.as_bytes(), offset)));
            };
            let length = all.len() + times as usize;
            if times > 1 && length > all.capacity() {
                require_memory("this grid", 64.0 * length as f64)?;
            }
            all.resize(length, value);
        }
        if ends.len() < 2 && all.len() > ends.last().copied().unwrap_or(0) {
            ends.push(all.len());
        }
    }
    Ok((all, ends))
}

fn text(name: &str, text: &str) -> Result<Blocks> {
    let (all, ends) = numbers(name, text)?;
    let integer =
        |at: usize| all.get(at).filter(|value| value.fract() == 0.0).map(|&value| value as usize);
    // The lines tell the variants apart, lest a file that is cut short should happen to fit another.
    let suits = |&(has_count, dimensions): &(bool, usize)| match ends[..] {
        [1, second] if second > 2 => has_count && ((second - 1) % dimensions == 0 || second > 7),
        [2, _] => !has_count && dimensions == 2,
        [3, _] => has_count == (dimensions == 2),
        _ => true,
    };
    let headers: Vec<Header> = (VARIANTS.iter().filter(|variant| suits(variant)))
        .filter_map(|&(has_count, dimensions)| Header::read(integer, has_count, dimensions))
        .collect();
    let promised = |header: &Header, flags: usize| header.points * (header.dimensions + flags);
    for header in &headers {
        let mut rest = all[header.length..].iter();
        if let Some(flags) = (0..2).find(|&flags| promised(header, flags) == rest.len()) {
            return header.blocks(flags == 1, |_| rest.next().copied().unwrap_or(f64::NAN));
        }
    }
    Err(match headers.iter().min_by_key(|header| promised(header, 0).abs_diff(all.len())) {
        Some(header) => Error::input(format!(
            "the header promises {} block(s) in {}D with {} coordinates, but {} numbers follow",
            header.nodes.len(),
            header.dimensions,
            promised(header, 0),
            all.len() - header.length
        ))
        .help("the file may be cut short, have decimal commas, or hold a solution and not a grid"),
        None => Error::input("this does not begin as a Plot3D grid does")
            .help("it needs the number of blocks, and then the points of each along i, j and k"),
    })
}
