//! Matrix products with the same digits on every processor.
//!
//! Library products fuse multiplication and addition where the processor can, which rounds
//! otherwise. Here each entry is one plain sum in a fixed order, and wider registers only work on
//! more entries at once.

use multiversion::multiversion;

/// A tile of the product that stays in registers.
pub(super) const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 4;
/// So many tiles' rows share one pass over the right factor.
const TILES_PER_PASS: usize = 4;

/// A column-major matrix whose columns begin `stride` numbers apart.
#[derive(Clone, Copy)]
pub(super) struct Strided<T> {
    numbers: T,
    stride: usize,
}

impl<T> Strided<T> {
    pub fn new(numbers: T, stride: usize) -> Self {
        Self { numbers, stride }
    }
}

/// Sets `product` to `left` (rows × depth) times `right` (depth × columns).
#[multiversion(targets("x86_64+avx"))]
pub(super) fn multiply(
    [rows, depth, columns]: [usize; 3],
    left: Strided<&[f64]>,
    right: Strided<&[f64]>,
    product: Strided<&mut [f64]>,
) {
    let mut packed = Vec::with_capacity(TILES_PER_PASS * depth);
    for first in (0..rows).step_by(TILES_PER_PASS * TILE_ROWS) {
        let tops = (first..rows).step_by(TILE_ROWS).take(TILES_PER_PASS);
        packed.clear();
        for top in tops.clone() {
            let height = TILE_ROWS.min(rows - top);
            packed
                .extend((0..depth).map(|k| padded(&left.numbers[k * left.stride + top..], height)));
        }
        for column in (0..columns).step_by(TILE_COLUMNS) {
            // Past the edge the last column is repeated, and its sums are thrown away.
            let factors = std::array::from_fn(|j| {
                &right.numbers[(column + j).min(columns - 1) * right.stride..][..depth]
            });
            for (index, top) in tops.clone().enumerate() {
                let sums = tile(&packed[index * depth..][..depth], factors);
                for (column, sums) in (column..columns).zip(&sums) {
                    let target = &mut product.numbers[column * product.stride + top..];
                    match rows - top {
                        TILE_ROWS.. => target[..TILE_ROWS].copy_from_slice(sums),
                        height => target[..height].copy_from_slice(&sums[..height]),
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn padded(numbers: &[f64], height: usize) -> [f64; TILE_ROWS] {
    match numbers.first_chunk() {
        Some(whole) if height == TILE_ROWS => *whole,
        _ => std::array::from_fn(|i| if i < height { numbers[i] } else { 0.0 }),
    }
}

/// Named sums, unlike an array of them, are sure to stay in registers.
#[inline(always)]
fn tile(
    left: &[[f64; TILE_ROWS]],
    [a, b, c, d]: [&[f64]; TILE_COLUMNS],
) -> [[f64; TILE_ROWS]; TILE_COLUMNS] {
    let [mut first, mut second, mut third, mut fourth] = [[0.0; TILE_ROWS]; TILE_COLUMNS];
    for ((((left, a), b), c), d) in left.iter().zip(a).zip(b).zip(c).zip(d) {
        first = plus_scaled(first, left, *a);
        second = plus_scaled(second, left, *b);
        third = plus_scaled(third, left, *c);
        fourth = plus_scaled(fourth, left, *d);
    }
    [first, second, third, fourth]
}

#[inline(always)]
fn plus_scaled(sums: [f64; TILE_ROWS], values: &[f64; TILE_ROWS], factor: f64) -> [f64; TILE_ROWS] {
    std::array::from_fn(|row| sums[row] + values[row] * factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_is_the_plain_sum_to_the_last_digit() {
        let numbers: Vec<f64> = (1..6000).map(|n| 1.0 / f64::from(n)).collect();
        for size @ [rows, depth, columns] in [[1, 1, 1], [8, 0, 4], [32, 50, 7], [75, 33, 32]] {
            let strided = |stride| Strided::new(&numbers[..], stride);
            let (mut found, stride) = (vec![-1.0; 80 * columns], 80);
            let product = Strided::new(&mut found[..], stride);
            multiply(size, strided(77), strided(51), product);
            for (at, &found) in found.iter().enumerate() {
                let (i, j) = (at % stride, at / stride);
                let terms = (0..depth).map(|k| numbers[k * 77 + i] * numbers[j * 51 + k]);
                assert_eq!(found, if i < rows { terms.sum() } else { -1.0 });
            }
        }
    }
}
