//! The registered parameters of one channel, and the controllers that select and set them.

use midly::MidiMessage;

const NONE: [u8; 2] = [127, 127];
const CENTRE: u16 = 0x2000;
const HIGHEST: u16 = 0x3fff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rpn {
    BendRange = 0,
    FineTuning = 1,
    CoarseTuning = 2,
    MpeZone = 6,
}

impl Rpn {
    /// The messages that select it and set it to 14 bits.
    pub fn messages(self, value: u16) -> [MidiMessage; 4] {
        [(101, 0), (100, self as u8), (6, (value >> 7) as u8), (38, value as u8 & 0x7f)].map(controller)
    }
}

fn controller((controller, value): (u8, u8)) -> MidiMessage {
    MidiMessage::Controller { controller: controller.into(), value: value.into() }
}

#[derive(Clone, Copy)]
pub struct Registered {
    selected: [u8; 2],
    /// `None` leaves the range to the preset.
    pub bend_range: Option<u16>,
    fine_tuning: u16,
    coarse_tuning: u16,
    zone: u16,
}

impl Registered {
    pub const AT_REST: Self =
        Self { selected: NONE, bend_range: None, fine_tuning: CENTRE, coarse_tuning: CENTRE, zone: 0 };

    pub fn takes(controller: u8) -> bool {
        matches!(controller, 6 | 38 | 96..=101)
    }

    pub fn deselect(&mut self) {
        self.selected = NONE;
    }

    /// The messages that select what is selected now.
    pub fn selection(&self) -> [MidiMessage; 2] {
        [(101, self.selected[0]), (100, self.selected[1])].map(controller)
    }

    /// Returns the parameter that was set, if any, and its 14 bits. An unset bend range counts from `usual_range`.
    pub fn control(&mut self, controller: u8, data: u8, usual_range: u8) -> Option<(Rpn, u16)> {
        match controller {
            98 | 99 => self.deselect(),
            100 | 101 => self.selected[usize::from(controller == 100)] = data,
            _ => return self.enter(controller, data, usual_range),
        }
        None
    }

    fn enter(&mut self, controller: u8, data: u8, usual_range: u8) -> Option<(Rpn, u16)> {
        let (rpn, value) = match self.selected {
            [0, 0] => (Rpn::BendRange, self.bend_range.get_or_insert(u16::from(usual_range) << 7)),
            [0, 1] => (Rpn::FineTuning, &mut self.fine_tuning),
            [0, 2] => (Rpn::CoarseTuning, &mut self.coarse_tuning),
            [0, 6] => (Rpn::MpeZone, &mut self.zone),
            _ => return None,
        };
        // As RP-018 has it, a step is a cent of bend range, the least of fine tuning, or else a whole unit.
        let step = |value: u16, size: u16| if controller == 96 { value + size } else { value.saturating_sub(size) };
        *value = match (controller, rpn) {
            (6, _) => u16::from(data) << 7,
            (38, _) => *value & !0x7f | u16::from(data),
            (_, Rpn::BendRange) => {
                let cents = step(100 * (*value >> 7) + (*value & 0x7f), 1);
                (cents / 100) << 7 | (cents % 100)
            }
            (_, Rpn::FineTuning) => step(*value, 1),
            _ => step(*value, 1 << 7),
        }
        .min(HIGHEST);
        Some((rpn, *value))
    }

    pub fn bend_semitones(&self) -> Option<f32> {
        self.bend_range.map(|range| f32::from(range >> 7) + f32::from(range & 0x7f) / 100.0)
    }

    pub fn tuning_semitones(&self) -> f32 {
        f32::from(self.coarse_tuning >> 7) - 64.0 + f32::from(self.fine_tuning) / f32::from(CENTRE) - 1.0
    }
}
