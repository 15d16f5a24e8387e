//! Where a song's bars and beats lie in time.

/// A time signature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metre {
    pub beats: u8,
    /// The length of one of those beats, in quarter notes.
    pub unit: f64,
}

impl Metre {
    pub fn of_quarters(beats: u8) -> Self {
        Self { beats, unit: 1.0 }
    }

    pub fn quarters(self) -> f64 {
        f64::from(self.beats) * self.unit
    }
}

/// A stretch with one tempo and one metre. Quarter notes count from bar 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub seconds: f64,
    pub quarter: f64,
    pub bpm: f64,
    pub metre: Metre,
    /// The bar in which this metre began, and its quarter note.
    pub bar_line: (i32, f64),
}

impl Span {
    pub fn quarter_at(&self, seconds: f64) -> f64 {
        self.quarter + (seconds - self.seconds) * self.bpm / 60.0
    }
}

/// The first span also reaches back before bar 1, and the last has no end.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid(Vec<Span>);

/// A time this little before a line counts as on it. It is under a frame at any rate.
const SLACK: f64 = 1e-6;

impl Grid {
    /// Bar 1 begins at `seconds`.
    pub fn new(seconds: f64, bpm: f64, metre: Metre) -> Self {
        Self(vec![Span { seconds, quarter: 0.0, bpm, metre, bar_line: (1, 0.0) }])
    }

    /// Changes must come in order. Those up to bar 1 hold from the start, and a new metre begins a bar.
    pub fn change(&mut self, seconds: f64, bpm: Option<f64>, metre: Option<Metre>) {
        let last = self.0[self.0.len() - 1];
        let seconds = seconds.max(last.seconds);
        let mut span = Span { seconds, quarter: last.quarter_at(seconds), bpm: bpm.unwrap_or(last.bpm), ..last };
        if let Some(metre) = metre.filter(|&metre| metre != last.metre) {
            let bars = ((span.quarter - last.bar_line.1) / last.metre.quarters() - 0.01).ceil();
            (span.metre, span.bar_line) = (metre, (last.bar_line.0 + bars as i32, span.quarter));
        }
        if (span.bpm, span.metre) != (last.bpm, last.metre) {
            self.0.pop_if(|last| seconds - last.seconds < SLACK);
            self.0.push(span);
        }
    }

    /// With the time at which the next one begins.
    pub fn span_at(&self, seconds: f64) -> (&Span, Option<f64>) {
        let index = self.0.partition_point(|span| span.seconds <= seconds + SLACK).max(1);
        (&self.0[index - 1], self.0.get(index).map(|next| next.seconds))
    }

    pub fn first(&self) -> &Span {
        &self.0[0]
    }

    /// The bar with a fraction: 1.5 is halfway through bar 1, and the count-in has bars 0 and below.
    pub fn bar_at(&self, seconds: f64) -> f64 {
        let (span, _) = self.span_at(seconds);
        f64::from(span.bar_line.0) + (span.quarter_at(seconds + SLACK) - span.bar_line.1) / span.metre.quarters()
    }

    pub fn seconds_of_bar(&self, bar: f64) -> f64 {
        let Span { bar_line, metre, .. } =
            self.0[self.0.partition_point(|span| f64::from(span.bar_line.0) <= bar).max(1) - 1];
        let quarter = bar_line.1 + (bar - f64::from(bar_line.0)) * metre.quarters();
        let span = &self.0[self.0.partition_point(|span| span.quarter <= quarter).max(1) - 1];
        span.seconds + (quarter - span.quarter) * 60.0 / span.bpm
    }

    /// The time of the beat that is nearest.
    pub fn nearest_beat(&self, seconds: f64) -> f64 {
        let beats = f64::from(self.span_at(seconds).0.metre.beats);
        self.seconds_of_bar((self.bar_at(seconds) * beats).round() / beats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_follow_changes_of_tempo_and_of_metre() {
        let mut grid = Grid::new(0.5, 100.0, Metre::of_quarters(4));
        grid.change(0.0, Some(120.0), None);
        grid.change(3.5, Some(60.0), None);
        grid.change(5.5, None, Some(Metre { beats: 6, unit: 0.5 }));
        for (bar, seconds) in [(0.0, -1.5), (1.0, 0.5), (2.0, 2.5), (2.75, 4.5), (3.0, 5.5), (5.0, 11.5)] {
            assert!(
                (grid.seconds_of_bar(bar) - seconds).abs() < 1e-9 && (grid.bar_at(seconds) - bar).abs() < 1e-5,
                "{bar}"
            );
        }
        assert!((grid.nearest_beat(6.2) - 6.0).abs() < 1e-9);
    }
}
