//! A measure against steps, in bounded memory.

const MOST_POINTS: usize = 512;

/// The highest point in each stretch of steps. The stretches double in length as a run goes on.
#[derive(Default)]
pub struct Series {
    peaks: Vec<(u64, u64)>,
    /// A stretch is 2 to this power steps long.
    doublings: u32,
    /// The first point and the last.
    ends: Option<[(u64, u64); 2]>,
}

impl Series {
    /// Adds the `value` at `step`, which is after every step so far.
    pub fn push(&mut self, step: u64, value: u64) {
        let point = (step, value);
        self.ends.get_or_insert([point; 2])[1] = point;
        self.keep_if_peak(point);
        if self.peaks.len() > MOST_POINTS {
            self.doublings += 1;
            std::mem::take(&mut self.peaks).into_iter().for_each(|point| self.keep_if_peak(point));
        }
    }

    fn keep_if_peak(&mut self, (step, value): (u64, u64)) {
        match self.peaks.last_mut().filter(|peak| peak.0 >> self.doublings == step >> self.doublings) {
            Some(peak) if peak.1 >= value => {}
            Some(peak) => *peak = (step, value),
            None => self.peaks.push((step, value)),
        }
    }

    /// Steps and values, in order.
    pub fn points(&self) -> Vec<(u64, u64)> {
        let Some([first, last]) = self.ends else { return Vec::new() };
        let mut points = [&[first], &self.peaks[..], &[last]].concat();
        points.dedup();
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_every_spike() {
        let value = |step: u64| if step % 99_991 == 77 { 100 + step } else { step % 3 };
        let mut series = Series::default();
        (0..=1_000_000).for_each(|step| series.push(step, value(step)));
        let points = series.points();
        assert!(points.len() <= MOST_POINTS + 2 && points.is_sorted());
        assert!(points.iter().all(|&(step, kept)| kept == value(step)));
        assert_eq!((points[0].0, points[points.len() - 1].0), (0, 1_000_000));
        assert_eq!(points.iter().filter(|point| point.1 >= 100).count(), 11);
    }
}
