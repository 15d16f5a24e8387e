//! Musical time: the sound's own tempo, a host's, a song's, or that of a MIDI clock.

use crate::dsp::TICK;

pub const PULSES_PER_BEAT: f64 = 24.0;
/// Two beats of pulses average out the jitter of a USB link.
const WINDOW: usize = 49;
const FEWEST_PULSES: usize = 4;
const TIMEOUT_SECONDS: f64 = 0.5;
/// A song begins on a multiple of this many beats, where every division and its swing begin together.
const CYCLE_BEATS: f64 = 96.0;
/// Less than a pulse, so that a MIDI clock need not be stopped for it.
const LARGEST_NUDGE_BEATS: f64 = 0.01;

pub struct Clock {
    rate: f64,
    /// Frames and beats at the start of the coming tick.
    frames: u64,
    beats: f64,
    pub own_bpm: f32,
    pub host_bpm: Option<f32>,
    follower: Option<Follower>,
    /// The beat of the song that the next pulse stands for, after a start or a jump.
    cue: Option<f64>,
    /// A running song comes before all else. `origin` is the beat of its bar 1.
    song_bpm: Option<f64>,
    origin: f64,
}

/// Tracks a MIDI clock in tempo and in phase, so that the two never drift apart.
struct Follower {
    /// The frames of the latest pulses, as a ring.
    pulses: [u64; WINDOW],
    count: usize,
    /// The beat that the latest pulse stands for.
    beat: f64,
    /// Changes only when the tempo really does, so that a synced delay stays put.
    steady_bpm: Option<f32>,
    /// Slightly fast or slow, to close the gap in phase.
    running_bpm: f64,
}

impl Follower {
    fn pulse_ago(&self, ago: usize) -> u64 {
        self.pulses[(self.count - 1 - ago) % WINDOW]
    }

    /// Many sequencers send no pulses while stopped. That gap is no change of tempo.
    fn skip_pause(&mut self, frame: u64) {
        if self.count >= 2 {
            let gaps = self.count.min(WINDOW) - 1;
            let expected = self.pulse_ago(0) + (self.pulse_ago(0) - self.pulse_ago(gaps)) / gaps as u64;
            self.pulses = self.pulses.map(|pulse| (pulse + frame).saturating_sub(expected));
        }
    }
}

impl Clock {
    pub fn new(rate: f32, own_bpm: f32) -> Self {
        Self {
            rate: rate.into(),
            frames: 0,
            beats: 0.0,
            own_bpm,
            host_bpm: None,
            follower: None,
            cue: None,
            song_bpm: None,
            origin: 0.0,
        }
    }

    /// Since the start, up to the coming tick.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn bpm(&self) -> f32 {
        self.song_bpm.map(|bpm| bpm as f32).or(self.external_bpm()).or(self.host_bpm).unwrap_or(self.own_bpm)
    }

    pub fn external_bpm(&self) -> Option<f32> {
        self.follower.as_ref()?.steady_bpm
    }

    /// Whether a song or a MIDI clock sets the grid, even if its tempo is not yet known.
    pub fn is_following(&self) -> bool {
        self.follower.is_some() || self.song_bpm.is_some()
    }

    pub fn origin(&self) -> f64 {
        self.origin
    }

    /// Puts a frame of the coming tick on a beat of a song. Returns whether that is a start or a jump.
    pub fn lead(&mut self, at: usize, beat: f64, bpm: f64) -> bool {
        let now = self.beat_at(at);
        let jumps = self.song_bpm.replace(bpm).is_none() || (self.origin + beat - now).abs() > LARGEST_NUDGE_BEATS;
        if jumps {
            self.origin = ((now - beat) / CYCLE_BEATS).ceil().max(0.0) * CYCLE_BEATS;
        }
        self.follower = None;
        self.beats = self.origin + beat - at as f64 * self.beats_per_frame();
        jumps
    }

    pub fn stop_leading(&mut self) {
        self.song_bpm = None;
    }

    /// The beat at a frame of the coming tick.
    pub fn beat_at(&self, frame: usize) -> f64 {
        self.beats + frame as f64 * self.beats_per_frame()
    }

    /// The first frame of the coming tick, or beyond it, that is not before a beat.
    pub fn frame_at(&self, beat: f64) -> usize {
        // The margin keeps rounding from pushing an exact hit to the next frame.
        ((beat - self.beats) / self.beats_per_frame() - 0.01).ceil() as usize
    }

    pub fn beats_per_frame(&self) -> f64 {
        let bpm = match &self.follower {
            Some(follower) if follower.steady_bpm.is_some() => follower.running_bpm,
            _ => self.song_bpm.unwrap_or(self.bpm().into()),
        };
        bpm / (60.0 * self.rate)
    }

    #[inline]
    pub fn tick(&mut self) {
        self.beats = self.beat_at(TICK);
        self.frames += TICK as u64;
        let limit = (TIMEOUT_SECONDS * self.rate) as u64;
        self.follower.take_if(|follower| self.frames > follower.pulse_ago(0) + limit);
    }

    /// The next pulse is this many pulses into the song.
    pub fn locate(&mut self, pulses: u32) {
        self.cue = Some(f64::from(pulses) / PULSES_PER_BEAT);
    }

    /// Returns whether the song starts or jumps with this pulse.
    pub fn pulse(&mut self, at: usize) -> bool {
        if self.song_bpm.is_some() {
            return false;
        }
        let (frame, mut now) = (self.frames + at as u64, self.beat_at(at));
        let follower = self.follower.get_or_insert(Follower {
            pulses: [0; WINDOW],
            count: 0,
            beat: now - 1.0 / PULSES_PER_BEAT,
            steady_bpm: None,
            running_bpm: 0.0,
        });
        let cue = self.cue.take();
        if cue.is_some() {
            follower.skip_pause(frame);
        }
        follower.pulses[follower.count % WINDOW] = frame;
        follower.count += 1;
        follower.beat += 1.0 / PULSES_PER_BEAT;
        if let Some(beat) = cue {
            follower.beat = ((now - beat) / CYCLE_BEATS).ceil().max(0.0) * CYCLE_BEATS + beat;
        }
        // Until its tempo is known, the pulses alone say where the beat is.
        if cue.is_some() || follower.count <= FEWEST_PULSES {
            self.beats += follower.beat - now;
            now = follower.beat;
        }
        if follower.count >= FEWEST_PULSES {
            let gaps = follower.count.min(WINDOW) - 1;
            let seconds = frame.saturating_sub(follower.pulse_ago(gaps)).max(1) as f64 / self.rate;
            let bpm = (60.0 * gaps as f64 / (PULSES_PER_BEAT * seconds)).clamp(10.0, 600.0);
            follower.running_bpm = bpm * (1.0 + (follower.beat - now).clamp(-0.2, 0.2));
            let settling = follower.count == WINDOW;
            if settling || follower.steady_bpm.is_none_or(|steady| (bpm as f32 / steady - 1.0).abs() > 0.004) {
                follower.steady_bpm = Some(bpm as f32);
            }
        }
        cue.is_some()
    }
}
