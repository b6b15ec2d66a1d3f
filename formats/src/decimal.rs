//! Decimal text to floats: the innermost loop of reading a model.

const POWERS_OF_TEN: [u64; 16] = {
    let (mut powers, mut k) = ([1; 16], 1);
    while k < powers.len() {
        powers[k] = 10 * powers[k - 1];
        k += 1;
    }
    powers
};

/// The number that `bytes` start with, correctly rounded, and its length.
#[inline(always)]
pub(crate) fn leading_number(bytes: &[u8]) -> Option<(f64, usize)> {
    short_decimal(bytes).or_else(|| any_number(bytes))
}

#[inline(never)]
pub(crate) fn any_number(bytes: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(bytes).ok()
}

/// Most numbers in files have at most 15 digits and no exponent. Their digits and the power of ten
/// are then exact as floats, so one division rounds correctly (Clinger 1990).
#[inline(always)]
fn short_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    const EXACT_DIGITS: usize = 15;
    // With room for all that may be looked at, no index needs a check.
    let window: &[u8; 32] = bytes.first_chunk()?;
    let negative = window[0] == b'-';
    let mut end = usize::from(negative);
    let mut mantissa = 0_u64;
    let whole = (0..8).find(|k| {
        let digit = window[end + k].wrapping_sub(b'0');
        if digit <= 9 {
            mantissa = 10 * mantissa + u64::from(digit);
        }
        digit > 9
    });
    let whole = whole.filter(|&count| count > 0)?;
    end += whole;
    let mut decimals = 0;
    if window[end] == b'.' {
        for _ in 0..2 {
            let (count, value) = leading_digits(*window[end + 1 + decimals..].first_chunk()?);
            decimals += count;
            if whole + decimals > EXACT_DIGITS {
                return None;
            }
            mantissa = mantissa * POWERS_OF_TEN[count] + value;
            if count < 8 {
                break;
            }
        }
        end += 1 + decimals;
    }
    let magnitude = mantissa as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64;
    let value = if negative { -magnitude } else { magnitude };
    (!matches!(window[end], b'e' | b'E')).then_some((value, end))
}

/// How many digits eight bytes start with, and their value, without a branch per digit.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (usize, u64) {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let digits = u64::from_le_bytes(bytes) ^ (EACH_BYTE * u64::from(b'0'));
    // A byte above 9 gets its top bit; what it carries only spoils the bytes after it.
    let others = (digits.wrapping_add(EACH_BYTE * (0x7f - 9)) | digits) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    // With zeros in front, neighbours merge into numbers of two, four and eight digits.
    let digits = digits.unbounded_shl(64 - 8 * count);
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (count as usize, (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn numbers_of_every_length_agree_with_the_standard_library() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for _ in 0..50_000 {
            let [whole, decimals] = [1, 0].map(|least| {
                (0..rng.random_range(least..[11, 19][1 - least]))
                    .map(|_| rng.random_range('0'..='9'))
                    .collect::<String>()
            });
            let sign = ["", "-"][rng.random_range(0..2)];
            let point = if decimals.is_empty() && rng.random() { "" } else { "." };
            let exponent = ["", "", "e3", "E-12"][rng.random_range(0..4)];
            let text = format!("{sign}{whole}{point}{decimals}{exponent}");
            let read =
                leading_number(format!("{text}, 1234567890.12345678901234567890").as_bytes());
            let expected = (text.parse::<f64>().unwrap().to_bits(), text.len());
            assert_eq!(
                read.map(|(value, length)| (value.to_bits(), length)),
                Some(expected),
                "{text}"
            );
        }
    }
}
