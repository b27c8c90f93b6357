//! Reduces a picture to 256 colours.

use color_quant::NeuQuant;

const WHITE: [u8; 3] = [255; 3];
/// So many pixels, at most, choose the colours.
const SAMPLES: usize = 6_000;
/// Colours that agree in so many high bits of each channel share one search.
const BITS: usize = 6;

/// The palette's RGB triples, and each pixel's place among them. White is the last, and is kept exactly.
pub fn with_palette(pixels: &[[u8; 3]]) -> (Vec<u8>, Vec<u8>) {
    let inked = || pixels.iter().filter(|&&pixel| pixel != WHITE);
    let stride = inked().count().div_ceil(SAMPLES).max(1);
    let samples: Vec<u8> = inked().step_by(stride).flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
    let colours = NeuQuant::new(1, 255, &samples);

    let mut known = vec![None; 1 << (3 * BITS)];
    let index = |&pixel: &[u8; 3]| {
        if pixel == WHITE {
            return 255;
        }
        let key = pixel.iter().fold(0, |key, &part| key << BITS | usize::from(part) >> (8 - BITS));
        let [r, g, b] = pixel;
        *known[key].get_or_insert_with(|| colours.index_of(&[r, g, b, 255]) as u8)
    };
    let indices = pixels.iter().map(index).collect();
    ([colours.color_map_rgb(), WHITE.to_vec()].concat(), indices)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_map_keeps_its_colours_and_a_blank_page_its_white() {
        let colour = |step: usize| colorous::VIRIDIS.eval_rational(step, 20_000).into_array();
        for count in [0, 20_000] {
            let pixels: Vec<_> = (0..count).map(colour).chain([WHITE]).collect();
            let (palette, indices) = with_palette(&pixels);
            let shown = |pixel: usize| palette.as_chunks::<3>().0[usize::from(indices[pixel])];
            assert_eq!(shown(count), WHITE);
            for (pixel, colour) in pixels.iter().enumerate() {
                assert!(
                    colour.iter().zip(shown(pixel)).all(|(own, shown)| own.abs_diff(shown) < 12)
                );
            }
        }
    }
}
