//! A backing track's sound file, decoded as it is played.

mod container;
mod mp4;

use std::fs::File;
use std::io::{ErrorKind, Read, Seek};

use symphonia::core::audio::{AudioBuffer, Signal as _};
use symphonia::core::codecs::{CODEC_TYPE_NULL, CodecParameters, Decoder, DecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::probe::Hint;

pub use self::container::{Container, EXTENSIONS};
use super::Problem;
use crate::dsp::Frame;
use crate::engine::RATES;
use crate::engine::samples::Track;
use crate::text::clock;

/// What LAME and the decoder put before the sound of an MP3 that does not say.
const USUAL_MP3_DELAY: i64 = 1105;
/// An MP3 or AAC frame needs those before it, so decoding begins this much early.
const RUN_UP_FRAMES: i64 = 12_000;
/// After this many packets in a row that cannot be read, the rest of a file is given up.
const MOST_FAULTS: usize = 2000;
const LONGEST_HOURS: i64 = 24;

pub struct TrackReader {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn Decoder>,
    track: u32,
    rate: u32,
    /// Frames for each unit of the file's time stamps.
    stamp_frames: f64,
    /// What the encoder has put before the sound.
    delay: i64,
    run_up: i64,
    /// As the header says. An MP3 may not.
    frames: Option<i64>,
    /// The packet that was decoded last, and its first frame.
    packet: Vec<Frame>,
    start: i64,
    /// Where the packet before it ended. In a damaged file a gap lies between the two.
    last_end: i64,
    has_ended: bool,
    trouble: Option<String>,
}

impl TrackReader {
    pub fn open(mut file: File) -> Result<Self, Problem> {
        let mut head = Vec::new();
        file.by_ref()
            .take(container::HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(|error| Problem::new(error.to_string()))?;
        let container = Container::of(&head)?;
        let priming = (container == Container::Mp4).then(|| mp4::priming(&mut file)).flatten();
        file.rewind().map_err(|error| Problem::new(error.to_string()))?;

        let source = MediaSourceStream::new(Box::new(file), MediaSourceStreamOptions::default());
        let options = FormatOptions { enable_gapless: container == Container::Ogg, ..FormatOptions::default() };
        let probed =
            symphonia::default::get_probe().format(&Hint::new(), source, &options, &MetadataOptions::default());
        let format = probed.map_err(|error| container.explain(&error))?.format;
        let track = format
            .tracks()
            .iter()
            .find(|track| track.codec_params.codec != CODEC_TYPE_NULL && track.codec_params.sample_rate.is_some());
        let track = track.ok_or_else(|| container.unknown_codec())?;
        let CodecParameters { sample_rate, time_base, n_frames, delay, padding, .. } = track.codec_params;
        let decoder = symphonia::default::get_codecs().make(&track.codec_params, &DecoderOptions::default());
        let decoder = decoder.map_err(|_| container.unknown_codec())?;
        let rate = sample_rate
            .filter(|rate| RATES.contains(rate))
            .ok_or_else(|| Problem::new("its sample rate is not from 8 to 384 kHz"))?;

        let stamp_frames =
            time_base.map_or(1.0, |base| f64::from(rate) * f64::from(base.numer) / f64::from(base.denom));
        let stated = n_frames.filter(|&frames| frames > 0).map(|stamps| (stamps as f64 * stamp_frames) as i64);
        let (delay, frames) = match (container, delay) {
            (Container::Mp3, Some(delay @ 1..)) => {
                (delay.into(), stated.map(|all| all - i64::from(delay + padding.unwrap_or(0))))
            }
            // The length of one with no header of its own is only a guess.
            (Container::Mp3, _) => (USUAL_MP3_DELAY, None),
            _ => {
                let delay = (priming.unwrap_or(0) as f64 * stamp_frames) as i64;
                (delay, stated.map(|all| all - delay))
            }
        };
        let frames = frames.filter(|&frames| (0..LONGEST_HOURS * 3600 * i64::from(rate)).contains(&frames));
        let (track, packet) = (track.id, Vec::new());
        Ok(Self {
            format,
            decoder,
            track,
            rate,
            stamp_frames,
            delay,
            run_up: if matches!(container, Container::Mp3 | Container::Mp4 | Container::Ogg) {
                RUN_UP_FRAMES
            } else {
                0
            },
            frames,
            packet,
            start: -delay,
            last_end: -delay,
            has_ended: false,
            trouble: None,
        })
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// A file that does not say is read through, though not decoded.
    pub fn seconds(mut self) -> f64 {
        let ends = std::iter::from_fn(|| self.format.next_packet().ok()).map(|packet| packet.ts + packet.dur);
        let frames =
            self.frames.unwrap_or_else(|| (ends.last().unwrap_or(0) as f64 * self.stamp_frames) as i64 - self.delay);
        frames.max(0) as f64 / f64::from(self.rate)
    }

    /// The first thing that was found wrong with the file since this was last asked.
    pub fn take_trouble(&mut self) -> Option<String> {
        self.trouble.take()
    }

    /// Overwrites `out` with the frames from `at` on. Whatever is damaged or missing is silent.
    pub fn read(&mut self, at: i64, out: &mut [Frame]) {
        out.fill([0.0; 2]);
        let (from, to) = (at.max(0), (at + out.len() as i64).min(self.frames.unwrap_or(i64::MAX)));
        if from >= to {
            return;
        }
        let is_behind = from < self.start.min(self.last_end);
        if is_behind || (from > self.end() + 4 * RUN_UP_FRAMES && !self.has_ended) {
            self.seek(from);
        }
        loop {
            let (first, last) = (from.max(self.start), to.min(self.end()));
            if first < last {
                out[(first - at) as usize..(last - at) as usize]
                    .copy_from_slice(&self.packet[(first - self.start) as usize..(last - self.start) as usize]);
            }
            if self.end() >= to || self.has_ended {
                return;
            }
            self.decode_next();
        }
    }

    fn end(&self) -> i64 {
        self.start + self.packet.len() as i64
    }

    fn seek(&mut self, frame: i64) {
        let stamp = ((frame + self.delay - self.run_up).max(0) as f64 / self.stamp_frames) as u64;
        self.has_ended =
            self.format.seek(SeekMode::Accurate, SeekTo::TimeStamp { ts: stamp, track_id: self.track }).is_err();
        self.decoder.reset();
        self.packet.clear();
        (self.start, self.last_end) = (frame, frame);
    }

    fn decode_next(&mut self) {
        let end = self.end();
        for _ in 0..MOST_FAULTS {
            let packet = match self.format.next_packet() {
                Ok(packet) if packet.track_id() != self.track => continue,
                Ok(packet) => packet,
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return self.give_up(&format!("cannot be read ({error})"));
                }
                Err(Error::DecodeError(_)) => {
                    self.note("is damaged");
                    continue;
                }
                Err(_) if self.frames.is_some_and(|frames| end + i64::from(self.rate / 10) < frames) => {
                    return self.give_up("is cut short");
                }
                Err(_) => return self.has_ended = true,
            };
            let Ok(decoded) = self.decoder.decode(&packet) else {
                // The first packets after a seek lack those before them, and lie before what is wanted.
                if ((packet.ts + packet.dur) as f64 * self.stamp_frames) as i64 - self.delay > end {
                    self.note("is damaged");
                }
                continue;
            };
            let mut samples: AudioBuffer<f32> = decoded.make_equivalent();
            decoded.convert(&mut samples);
            let Some(last_channel) = samples.spec().channels.count().checked_sub(1).filter(|_| samples.frames() > 0)
            else {
                continue;
            };

            self.packet.clear();
            self.packet.extend(
                samples
                    .chan(0)
                    .iter()
                    .zip(samples.chan(last_channel.min(1)))
                    .map(|(left, right)| [*left, *right].map(Track::tame)),
            );
            (self.start, self.last_end) = ((packet.ts as f64 * self.stamp_frames).round() as i64 - self.delay, end);
            return;
        }
        self.give_up("is damaged");
    }

    fn note(&mut self, what: &str) {
        let seconds = self.end().max(0) as f64 / f64::from(self.rate);
        self.trouble.get_or_insert_with(|| format!("it {what} at {}", clock(seconds)));
    }

    fn give_up(&mut self, why: &str) {
        self.note(why);
        self.has_ended = true;
    }
}
