//! The values of the pairs that have a time.

use super::job::Matrix;
use super::searches::Found;
use crate::answer::Breakdown;

/// The columns that a breakdown adds to a travel time.
pub const PARTS: [&str; 6] =
    ["access_time", "wait_time", "ride_time", "transfer_time", "egress_time", "rides"];

pub const MISSING: u32 = u32::MAX;

/// Some pairs with one point in common. Each is the index of its other point, and then its value in each column.
#[derive(Clone, Debug, Default)]
pub struct Cells(pub Vec<u32>);

/// `parts` in minutes that add up to their sum, rounded up. Those with the most seconds over get the spare minutes.
fn in_minutes(parts: [u32; 5]) -> [u32; 5] {
    let (mut minutes, mut order) = (parts.map(|part| part / 60), [0, 1, 2, 3, 4]);
    let spare = parts.iter().sum::<u32>().div_ceil(60) - minutes.iter().sum::<u32>();
    order.sort_by_key(|&part| std::cmp::Reverse(parts[part] % 60));
    order[..spare as usize].iter().for_each(|&part| minutes[part] += 1);
    minutes
}

impl Cells {
    pub fn of(found: &Found, matrix: &Matrix) -> Self {
        let (percents, mut cells) = (matrix.percents(), Vec::new());
        let lowest = percents.iter().copied().min().unwrap_or(0);
        for (target, times, index) in found.targets() {
            if times.seconds(index, lowest).is_none() {
                continue;
            }
            cells.push(target as u32);
            for &percent in percents {
                let in_unit =
                    |seconds: u32| if matrix.in_minutes { seconds.div_ceil(60) } else { seconds };
                cells.push(
                    times
                        .seconds(index, percent)
                        .map_or(MISSING, |seconds| in_unit(seconds as u32)),
                );
                match times.breakdown(index, percent) {
                    Some(Breakdown {
                        access_seconds,
                        wait_seconds,
                        ride_seconds,
                        transfer_seconds,
                        egress_seconds,
                        rides,
                    }) => {
                        let parts = [
                            access_seconds,
                            wait_seconds,
                            ride_seconds,
                            transfer_seconds,
                            egress_seconds,
                        ];
                        cells.extend(if matrix.in_minutes { in_minutes(parts) } else { parts });
                        cells.push(rides as u32);
                    }
                    None if matrix.breakdown => cells.extend(PARTS.map(|_| MISSING)),
                    None => {}
                }
            }
        }
        Self(cells)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn minutes_add_up_and_nothing_becomes_something() {
        assert_eq!(in_minutes([61, 0, 119, 0, 30]), [1, 0, 2, 0, 1]);
        assert_eq!(in_minutes([1, 1, 1, 1, 1]), [1, 0, 0, 0, 0]);
        assert_eq!(in_minutes([59, 59, 59, 59, 59]), [1; 5]);
        assert_eq!(in_minutes([60, 0, 120, 0, 0]), [1, 0, 2, 0, 0]);
    }
}
