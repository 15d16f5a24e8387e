//! Standard MIDI files. The framing, which real files bend, is read here, and the events in `track`.

mod general;
mod parts;
mod track;

use general::GeneralMidi;
use midly::num::{u4, u15, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEvent, TrackEventKind};
use parts::Parts;
use track::{Ending, Item};

use super::{Parsed, Problem, riff};
use crate::engine::{Control, Decoded, Decoder, Event, Message, Port, ProgramChange, Score, SystemMessage, TimeChange};
use crate::text::count;

pub const FILE_LIMIT: u64 = 16 << 20;
const LONGEST_HOURS: f64 = 24.0;

const DEFAULT_BEAT_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Play General MIDI's drum channel as notes.
    pub drums: bool,
    /// Give each channel its own program, with drums on the tenth.
    pub general_midi: bool,
    /// Leave the sound's tempo alone.
    pub own_tempo: bool,
}

/// A message at a time in seconds.
pub type Timed = (f64, Message);

pub fn parse(bytes: &[u8], options: Options) -> Result<Parsed<Score>, Problem> {
    let bytes = riff::chunks(bytes, b"RMID")
        .and_then(|mut chunks| chunks.find(|chunk| &chunk.id == b"data"))
        .map_or(bytes, |data| data.body);
    // Old Macintosh files have 128 bytes of their own in front.
    let start = bytes.windows(4).take(256).position(|window| window == b"MThd");
    let bytes = &bytes[start.ok_or_else(|| Problem::new("not a MIDI file: it does not begin with \"MThd\""))?..];
    let &[format_high, format_low, tracks_high, tracks_low, division, resolution] =
        bytes.get(8..).and_then(<[u8]>::first_chunk).ok_or_else(|| Problem::new("the file ends inside its header"))?;
    let format = u16::from_be_bytes([format_high, format_low]);
    if format > 2 {
        return Err(Problem::new(format!("it is a MIDI file of type {format}; expected 0, 1 or 2")));
    }

    let (mut items, mut warnings) = (Vec::new(), Vec::new());
    let (mut rest, mut tracks, mut origin) = (bytes, 0, 0);
    while let Some((&[a, b, c, d], after)) = rest.get(4..).and_then(<[u8]>::split_first_chunk) {
        let claimed = u32::from_be_bytes([a, b, c, d]) as usize;
        let mut length = claimed.min(after.len());
        if rest.starts_with(b"MTrk") {
            tracks += 1;
            let track = track::read(&after[..length], origin);
            // A reset must not undo what other tracks do at the same tick, so its own track goes first then.
            let is_reset =
                |(_, item): &&(u64, Item)| matches!(item, Item::Message(Message::System(SystemMessage::Reset)));
            let resets: Vec<_> = track.items.iter().filter(is_reset).map(|(tick, _)| *tick).collect();
            let is_late = |tick: u64| format == 2 || resets.binary_search(&tick).is_err();
            items.extend(track.items.iter().map(|&(tick, item)| ((tick, is_late(tick)), item)));
            if format == 2 {
                origin = track.end_tick;
                items.push(((origin, true), Item::BeatMicros((DEFAULT_BEAT_SECONDS * 1e6) as u32)));
            }
            match track.ending {
                Ending::Marked { unread } => length -= unread,
                Ending::Unmarked if claimed <= after.len() => {}
                _ if warnings.len() >= 10 => {}
                _ => {
                    warnings
                        .push(Problem::new(format!("track {tracks} is damaged or cut short; it plays up to there")));
                }
            }
        } else if !rest.starts_with(b"MThd") && !after[length..].starts_with(b"MTrk") {
            length = 0;
        }
        // Stray bytes can follow a track, so the next one is looked for.
        let from = if length == 0 && !rest.starts_with(b"MT") { &rest[1..] } else { &after[length..] };
        rest = &from[from.windows(4).position(|window| window == b"MTrk").unwrap_or(from.len())..];
    }
    let promised = usize::from(u16::from_be_bytes([tracks_high, tracks_low]));
    if tracks == 0 && promised > 0 {
        return Err(Problem::new("the file is cut short: it has no tracks"));
    } else if tracks < promised {
        warnings.push(Problem::new(format!("the header promises {promised} tracks, and only {tracks} are there")));
    }
    items.sort_by_key(|(order, _)| *order);
    let items: Vec<_> = items.into_iter().map(|((tick, _), item)| (tick, item)).collect();
    let score = arrange(&items, Ticks::new(division, resolution)?, options, &mut warnings)?;
    Ok(Parsed { value: score, warnings })
}

#[derive(Clone, Copy)]
enum Ticks {
    PerBeat(f64),
    PerSecond(f64),
}

impl Ticks {
    fn new(division: u8, resolution: u8) -> Result<Self, Problem> {
        match division as i8 {
            frames if frames <= 0 && resolution == 0 => Err(Problem::new("its header gives a time division of zero")),
            0.. => Ok(Self::PerBeat(u16::from_be_bytes([division, resolution]).into())),
            -29 => Ok(Self::PerSecond(f64::from(resolution) * 30.0 / 1.001)),
            frames => Ok(Self::PerSecond(f64::from(resolution) * -f64::from(frames))),
        }
    }

    fn seconds(self, ticks: u64, beat_seconds: f64) -> f64 {
        match self {
            Self::PerBeat(per_beat) => ticks as f64 * beat_seconds / per_beat,
            Self::PerSecond(per_second) => ticks as f64 / per_second,
        }
    }
}

/// The key that a message strikes (true) or lets go (false), as an index among all channels' keys.
fn key_change(item: Item) -> Option<(usize, bool)> {
    let Item::Message(Message::Channel(channel, message)) = item else { return None };
    let (key, down) = match message {
        MidiMessage::NoteOn { key, vel } => (key, vel > 0),
        MidiMessage::NoteOff { key, .. } => (key, false),
        _ => return None,
    };
    Some((128 * usize::from(channel) + usize::from(key.as_int()), down))
}

fn arrange(
    items: &[(u64, Item)],
    ticks: Ticks,
    options: Options,
    warnings: &mut Vec<Problem>,
) -> Result<Score, Problem> {
    // Where notes of one key overlap, the key is down until the last ends, if they all do end.
    let (mut unended, mut depth) = (vec![0u32; 16 * 128], vec![0u32; 16 * 128]);
    for (key, down) in items.iter().filter_map(|&(_, item)| key_change(item)) {
        unended[key] = if down { unended[key] + 1 } else { unended[key].saturating_sub(1) };
    }

    let mut score = Score::default();
    let mut decoder = Decoder::new(Port::FILE, false);
    let (mut since, mut beat_seconds) = ((0, 0.0), DEFAULT_BEAT_SECONDS);
    let (mut notes, mut drums) = (0, 0);
    let (mut parts, mut general) = (Parts::default(), options.general_midi.then(GeneralMidi::default));
    general.iter_mut().for_each(|general| general.follow(0.0, None, &parts, &mut score));
    for &(tick, item) in items {
        let seconds = since.1 + ticks.seconds(tick - since.0, beat_seconds);
        if seconds > LONGEST_HOURS * 3600.0 {
            return Err(Problem::new(format!("it lasts longer than the limit of {LONGEST_HOURS} hours")));
        }
        score.seconds = seconds;
        let change = key_change(item);
        let struck = usize::from(matches!(change, Some((_, true))));
        match item {
            Item::TrackEnd => {}
            Item::Setup(setup) => parts.set_up(setup),
            Item::Metre(metre) => score.time.push((seconds, TimeChange::Metre(metre))),
            Item::BeatMicros(micros) => {
                (since, beat_seconds) = ((tick, seconds), f64::from(micros) / 1e6);
                score.time.push((seconds, TimeChange::Bpm(60.0 / beat_seconds)));
                score
                    .events
                    .extend((!options.own_tempo).then(|| (seconds, Event::Tempo((60.0 / beat_seconds) as f32))));
            }
            Item::Message(message @ Message::Channel(channel, _))
                if parts.is_surely_drums(channel) && !options.drums && general.is_none() && !decoder.is_mpe() =>
            {
                parts.follow(message);
                drums += struck;
            }
            Item::Message(message) => {
                notes += struck;
                if let Some((key, down)) = change {
                    depth[key] = if down { depth[key] + 1 } else { depth[key].saturating_sub(1) };
                    if !down && depth[key] > 0 && unended[key] == 0 {
                        continue;
                    }
                }
                decoder.decode(parts.follow(message), &mut |decoded| match decoded {
                    Decoded::Event(event) => score.events.push((seconds, event)),
                    Decoded::Program(_) if options.general_midi => {}
                    Decoded::Program(program) => {
                        score.programs.push(ProgramChange { seconds, before: score.events.len(), program });
                    }
                });
            }
        }
        if let Some(general) = general.as_mut().filter(|_| change.is_none()) {
            general.follow(seconds, Some(item), &parts, &mut score);
            decoder.set_drums(parts.drums(), &mut |decoded| {
                if let Decoded::Event(event) = decoded {
                    score.events.push((seconds, event));
                }
            });
        }
    }
    // A note that starts as the file ends and is never released still gets heard.
    let last_is_held =
        items.iter().rev().find_map(|&(_, item)| key_change(item)).is_some_and(|(key, down)| down && depth[key] > 0);
    let last_note = score.events.iter().rfind(|(_, event)| matches!(event, Event::NoteOn { .. }));
    if let Some((seconds, _)) = last_note.filter(|_| last_is_held) {
        score.seconds = score.seconds.max(seconds + 0.25);
    }
    let release =
        |number| (score.seconds, Event::Control { channel: Port::FILE.channel(number), control: Control::ReleaseAll });
    score.events.extend((0..16).map(release));

    if drums > 0 {
        warnings.push(Problem::new(format!(
            "skipped {} on channel 10, the drum channel; --drums plays them",
            count(drums, "note")
        )));
    }
    if notes == 0 {
        warnings.push(Problem::new("it has no notes to play, so the sound is silence"));
    }
    Ok(score)
}

/// A type 0 file at 120 beats a minute, exact to half a millisecond.
pub fn write(messages: &[Timed]) -> Vec<u8> {
    const PER_BEAT: u16 = 960;
    let (mut now, arena) = (0, midly::Arena::new());
    let mut track: Vec<_> = (messages.iter())
        .map(|&(seconds, message)| {
            let tick = ((seconds / DEFAULT_BEAT_SECONDS * f64::from(PER_BEAT)).round() as u32).max(now);
            let kind = match message {
                Message::Channel(channel, message) => TrackEventKind::Midi { channel: u4::new(channel), message },
                Message::System(message) => TrackEventKind::SysEx(arena.add_vec(message.to_bytes())),
            };
            TrackEvent { delta: u28::new(tick - std::mem::replace(&mut now, tick)), kind }
        })
        .collect();
    track.push(TrackEvent { delta: u28::new(0), kind: TrackEventKind::Meta(MetaMessage::EndOfTrack) });
    let mut bytes = Vec::new();
    let header = Header::new(Format::SingleTrack, Timing::Metrical(u15::new(PER_BEAT)));
    midly::write_std(&header, [&track], &mut bytes).expect("one track of valid events can be written to memory");
    bytes
}

#[cfg(test)]
pub mod tests;
