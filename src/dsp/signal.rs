//! Long sound that is read piece by piece. Nothing here is for the audio thread.

use super::Frame;

/// Reading on from the last piece is cheap. Reading elsewhere may have to seek.
pub trait Signal {
    /// Overwrites `out` with the frames from `at` on. Beyond either end they are silent.
    fn read(&mut self, at: i64, out: &mut [Frame]);
}

impl<S: Signal + ?Sized> Signal for Box<S> {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        (**self).read(at, out);
    }
}

/// Lets pieces overlap, and still reads its signal only once.
pub struct Buffered<S> {
    signal: S,
    /// How far a piece may begin before the end of those so far.
    history: usize,
    start: i64,
    frames: Vec<Frame>,
}

impl<S: Signal> Buffered<S> {
    pub fn new(signal: S, history: usize) -> Self {
        Self { signal, history, start: 0, frames: Vec::new() }
    }

    pub fn get(&mut self, at: i64, length: usize) -> &[Frame] {
        let held = self.frames.len();
        if at < self.start || at > self.start + (held + self.history) as i64 {
            self.frames.clear();
            self.start = at;
        } else if held > 2 * self.history {
            let old = (held - self.history).min((at - self.start) as usize);
            self.frames.drain(..old);
            self.start += old as i64;
        }
        let (first, held) = ((at - self.start) as usize, self.frames.len());
        if first + length > held {
            self.frames.resize(first + length, [0.0; 2]);
            self.signal.read(self.start + held as i64, &mut self.frames[held..]);
        }
        &self.frames[first..][..length]
    }
}

/// Signals added up, each with its gain.
pub struct Mix<S> {
    parts: Vec<(S, f32)>,
    scratch: Vec<Frame>,
}

impl<S> Mix<S> {
    pub fn new(parts: Vec<(S, f32)>) -> Self {
        Self { parts, scratch: Vec::new() }
    }
}

impl<S: Signal> Signal for Mix<S> {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        out.fill([0.0; 2]);
        self.scratch.resize(out.len(), [0.0; 2]);
        for (signal, gain) in &mut self.parts {
            signal.read(at, &mut self.scratch);
            out.as_flattened_mut()
                .iter_mut()
                .zip(self.scratch.as_flattened())
                .for_each(|(sum, sample)| *sum += *gain * sample);
        }
    }
}

/// Any function of the frame's number.
#[cfg(test)]
pub struct Formula<F>(pub F);

#[cfg(test)]
impl<F: Fn(i64) -> f32> Signal for Formula<F> {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        out.iter_mut().zip(at..).for_each(|(frame, index)| *frame = [self.0(index); 2]);
    }
}
