//! The events of one track. midly's own reader ends a track at faults that players pass over.

use midly::live::LiveEvent;

use super::parts::Setup;
use crate::engine::{Message, Metre, SystemMessage};

#[derive(Clone, Copy)]
pub enum Item {
    Message(Message),
    Setup(Setup),
    BeatMicros(u32),
    Metre(Metre),
    TrackEnd,
}

pub enum Ending {
    Marked { unread: usize },
    Unmarked,
    Damaged,
}

pub struct Track {
    /// Each at its tick.
    pub items: Vec<(u64, Item)>,
    pub end_tick: u64,
    pub ending: Ending,
}

pub fn read(bytes: &[u8], mut tick: u64) -> Track {
    let (mut reader, mut items) = (Reader { rest: bytes, status: None, exclusive: Vec::new() }, Vec::new());
    let ending = loop {
        if reader.rest.is_empty() {
            break Ending::Unmarked;
        }
        let Some((delta, item)) = reader.event() else { break Ending::Damaged };
        tick += u64::from(delta);
        match item {
            Some(Item::TrackEnd) => break Ending::Marked { unread: reader.rest.len() },
            item => items.extend(item.into_iter().chain(reader.exclusive.drain(..)).map(|item| (tick, item))),
        }
    };
    items.push((tick, Item::TrackEnd));
    Track { items, end_tick: tick, ending }
}

struct Reader<'a> {
    rest: &'a [u8],
    /// Files carry running status across meta and SysEx events, though they should not.
    status: Option<u8>,
    /// All that the last SysEx has said.
    exclusive: Vec<Item>,
}

impl<'a> Reader<'a> {
    /// The ticks since the last event, and this one if it matters. `None` where the track is damaged.
    fn event(&mut self) -> Option<(u32, Option<Item>)> {
        let delta = self.number()?;
        let status = if *self.rest.first()? < 0x80 { self.status? } else { self.byte()? };
        let item = match status {
            0xff => match (self.byte()?, self.block()?) {
                (0x2f, _) => Some(Item::TrackEnd),
                (0x58, &[beats @ 1..=32, power @ ..=5, ..]) => {
                    Some(Item::Metre(Metre { beats, unit: 4.0 / f64::from(1 << power) }))
                }
                (0x51, &[a, b, c, ..]) if [a, b, c] != [0; 3] => {
                    Some(Item::BeatMicros(u32::from_be_bytes([0, a, b, c])))
                }
                _ => None,
            },
            0xf0 | 0xf7 => {
                let block = self.block()?;
                let body = if status == 0xf0 { block } else { block.strip_prefix(&[0xf0]).unwrap_or_default() };
                self.exclusive.extend(
                    SystemMessage::parse(body).into_iter().map(|message| Item::Message(Message::System(message))),
                );
                self.exclusive.extend(Setup::parse(body).into_iter().map(Item::Setup));
                None
            }
            // Sequencers record time code, song position and real-time bytes, which have no place in a file.
            0xf1 | 0xf3 => self.data().map(|_| None)?,
            0xf2 => self.data().and(self.data()).map(|_| None)?,
            0xf4.. => None,
            _ => {
                self.status = Some(status);
                let bytes = [status, self.data()?, if matches!(status, 0xc0..0xe0) { 0 } else { self.data()? }];
                let Ok(LiveEvent::Midi { channel, message }) = LiveEvent::parse(&bytes) else { return None };
                Some(Item::Message(Message::Channel(channel.as_int(), message)))
            }
        };
        Some((delta, item))
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// A real-time byte can stand in the middle of a message, as it does on a cable.
    fn data(&mut self) -> Option<u8> {
        std::iter::from_fn(|| self.byte()).find(|byte| !matches!(byte, 0xf8..=0xfe)).map(|byte| byte & 0x7f)
    }

    /// Seven bits to a byte, in four bytes at most.
    fn number(&mut self) -> Option<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7f);
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    }

    fn block(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.rest.split_off(..length as usize)
    }
}
