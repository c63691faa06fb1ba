//! A picture with a palette: a band of the colour scale and a shade for each pixel.

use std::sync::LazyLock;

use base64::Engine;
use maud::{Markup, html};

pub(super) const BANDS: usize = 40;
pub(super) const SHADES: usize = 6;
pub(super) const PAPER: u8 = (BANDS * SHADES) as u8;
pub(super) const SOLID: u8 = PAPER + 1;
pub(super) const INK: u8 = PAPER + 2;

pub(super) fn colour(band: usize) -> colorous::Color {
    colorous::TURBO.eval_continuous(0.08 + 0.87 * band as f64 / (BANDS - 1) as f64)
}

static PALETTE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let shaded = |at: usize| {
        colour(at % BANDS)
            .into_array()
            .map(|part| (f64::from(part) * (1.0 - 0.09 * (at / BANDS) as f64)) as u8)
    };
    (0..BANDS * SHADES).map(shaded).chain([[255; 3], [205; 3], [15; 3]]).flatten().collect()
});

/// The pixel for a value on a scale.
pub(super) fn pixel(value: f64, [low, high]: [f64; 2], shade: usize) -> u8 {
    let band = (((value - low) / (high - low) * BANDS as f64) as usize).min(BANDS - 1);
    if value.is_nan() { SOLID } else { (shade * BANDS + band) as u8 }
}

/// Visits the pixels of a picture of this `size` that lie within `radius` of a line, with their share of its way.
pub(super) fn stroke(
    [from, to]: [[f64; 2]; 2],
    radius: f64,
    size: [usize; 2],
    mut visit: impl FnMut(usize, f64),
) {
    let steps = (2.0 * (to[0] - from[0]).hypot(to[1] - from[1])).clamp(1.0, 1e4) as usize;
    for step in 0..=steps {
        let share = step as f64 / steps as f64;
        let [across, down] = [0, 1].map(|axis| {
            let centre = from[axis] + share * (to[axis] - from[axis]);
            (centre - radius).round() as usize..((centre + radius).round() as usize).min(size[axis])
        });
        down.for_each(|row| across.clone().for_each(|column| visit(row * size[0] + column, share)));
    }
}

/// As a part of an SVG.
pub(super) fn image(pixels: &[u8], [width, height]: [usize; 2]) -> Markup {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&PALETTE[..]);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.set_filter(png::Filter::NoFilter);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels fill the picture, and memory takes them");
    let data = base64::engine::general_purpose::STANDARD.encode(file);
    html! { image width=(width) height=(height) href={ "data:image/png;base64," (data) } {} }
}
