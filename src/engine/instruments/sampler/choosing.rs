//! Which regions a key plays, and which layers they put an end to.

use std::ops::RangeInclusive;

use super::Sampler;
use super::group::Group;
use super::inputs::{Inputs, Note, Reading};
use super::layer::{Layer, Start};
use super::portamento::Portamento;
use crate::dsp::lanes::{LANES, members};
use crate::dsp::random::Random;
use crate::engine::input::SOFT_VELOCITY;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::samples::{Dialect, Input, Multisample, Region, Samples, Trigger};
use crate::patch::{Sample, Voice, VoiceMode};

const SOFT_PEDAL: u8 = 67;

/// What the choice of regions remembers from one note to the next.
pub struct Chooser {
    /// For each program, whose turn it is in each region.
    turns: Vec<Vec<u16>>,
    previous: Option<u8>,
    /// Where each controller stood when it last had the chance to play a region.
    cue_values: [f32; 128],
    strikes: u32,
    random: Random,
    portamento: Portamento,
}

impl Chooser {
    pub fn new(samples: &Samples, seed: u64) -> Self {
        let mappings = samples.programs.iter().map(|(_, program)| &program.mapping);
        Self {
            // Each begins at its last turn, which also maps this memory now and not on the audio thread.
            turns: mappings.map(|mapping| mapping.regions.iter().map(|region| region.turn.1 - 1).collect()).collect(),
            previous: None,
            cue_values: std::array::from_fn(|number| {
                samples.lone().map_or(0.0, |mapping| mapping.at_rest(number as u8))
            }),
            strikes: 0,
            random: Random::new(seed),
            portamento: Portamento::default(),
        }
    }

    /// `down` has a bit for each key under a finger. This counts as one of the region's turns.
    fn admits(&mut self, (index, region): (usize, &Region), inputs: &Inputs, (down, last): (u128, Option<u8>)) -> bool {
        let (switches, is_down) = (&region.switches, |key: u8| down.unbounded_shr(key.into()) & 1 == 1);
        let fits = region.conditions.iter().all(|(input, range)| range.contains(&inputs.get(*input)))
            && switches.last.as_ref().is_none_or(|keys| last.is_some_and(|last| keys.contains(&last)))
            && switches.down.is_none_or(is_down)
            && !switches.up.is_some_and(is_down)
            && switches.previous.is_none_or(|key| self.previous == Some(key));
        // All the takes of a round robin must count together, whichever of them this velocity would play.
        let turn = &mut self.turns[inputs.note.program][index];
        *turn = (*turn + 1) % region.turn.1;
        fits && *turn == region.turn.0
    }
}

impl Sampler {
    pub(super) fn strike(&mut self, groups: &[Notes], slot: usize, context: &ModelContext) {
        let (notes, lane) = (&groups[slot / LANES], slot % LANES);
        let is_fresh = notes.fresh & (1 << lane) != 0;
        for layer_group in &mut self.groups[slot / LANES].layer_groups {
            // A single voice leaves its last note quickly.
            layer_group.layers[lane].choke(Some(0.0));
            layer_group.active &= !(u8::from(is_fresh) << lane);
        }
        self.notes[slot] = self.note_of(notes, slot, context);
        let Some(note) = self.notes[slot] else { return };
        let mapping = &self.samples.programs[note.program].1.mapping;
        if let Some(controller) = note.played.cue() {
            let now = Inputs::new(note, mapping, context).get(Input::Controller(controller));
            let before = std::mem::replace(&mut self.chooser.cue_values[usize::from(controller)], now);
            let is_entered = |(number, range): &(u8, RangeInclusive<f32>)| {
                *number == controller && range.contains(&now) && !range.contains(&before)
            };
            return self.trigger(groups, slot, |region| region.cues.iter().any(is_entered), context);
        }
        // To SFZ, a note that only a pedal holds does not make the next one legato.
        let counts_fingers =
            mapping.dialect == Dialect::Sfz && context.voice.values.choice::<VoiceMode>(Voice::Mode) == VoiceMode::Poly;
        let is_earlier = |other: usize| other < slot || groups[other / LANES].struck >> (other % LANES) & 1 == 0;
        let is_alone = notes.detached & (1 << lane) != 0
            || (counts_fingers && !fingered(groups, &self.notes).any(|(other, _)| is_earlier(other)));
        let manner = if is_alone { Trigger::First } else { Trigger::Legato };
        self.trigger(groups, slot, |region| [Trigger::Attack, manner].contains(&region.trigger), context);
        self.chooser.previous = Some(note.key);
    }

    fn note_of(&mut self, notes: &Notes, slot: usize, context: &ModelContext) -> Option<Note> {
        let (lane, channels, chooser) = (slot % LANES, context.process.channels, &mut self.chooser);
        let played = notes.keys[lane]?;
        let knobs = channels.knobs(played.channel);
        let (program, pitch) = (self.samples.place_of(knobs.program)?, notes.key_pitch(lane, context));
        let instrument = &self.samples.programs[program].1;
        let is_fixed = played.cue().is_some() || (self.samples.is_backing && instrument.mapping.is_kit);
        let nearest = pitch.round().clamp(0.0, 127.0);
        let (key, reference) = if is_fixed { (played.note % 128, pitch) } else { (nearest as u8, nearest) };
        let has_own_soft_pedal =
            instrument.used_controllers >> SOFT_PEDAL & 1 == 1 && channels.pedals.is_soft(played.channel);
        let velocity = notes.velocities[lane] / if has_own_soft_pedal { SOFT_VELOCITY } else { 1.0 };
        let (slide, slide_rate) =
            if self.samples.is_backing && !is_fixed { chooser.portamento.slide(played, knobs) } else { (0.0, 0.0) };
        chooser.strikes ^= 1;
        Some(Note {
            played,
            program,
            key,
            reference,
            velocity: (127.0 * velocity).round().clamp(1.0, 127.0) as u8,
            seed: chooser.random.bits() & !1 | chooser.strikes ^ 1,
            interval: key.cast_signed() - chooser.previous.unwrap_or(key).cast_signed(),
            slide,
            slide_rate,
            has_sounded: false,
            seen: Reading::new(played, self.samples.lone(), (notes, slot), context),
        })
    }

    /// Starts those of a note's regions that are `wanted`, and whose conditions hold.
    pub(super) fn trigger(
        &mut self,
        groups: &[Notes],
        slot: usize,
        wanted: impl Fn(&Region) -> bool,
        context: &ModelContext,
    ) {
        let (Some(note), notes, lane) = (self.notes[slot], &groups[slot / LANES], slot % LANES) else { return };
        let Self { samples, chooser, groups: layers, notes: all, .. } = self;
        let program = &samples.programs[note.program].1;
        let down = fingered(groups, all).fold(0, |set, (_, note)| set | 1 << note.key);
        let (inputs, switch) =
            (Inputs::new(note, &program.mapping, context), samples.switch(context.voice.values[Sample::Switch] as u8));
        let (is_strike, is_cue) = (notes.struck & (1 << lane) != 0, note.played.cue().is_some());
        let has_died = note.has_sounded && layers[slot / LANES].layers(lane, program).next().is_none();
        let start = Start {
            frame: if is_strike { notes.starts[lane] } else { 0.0 },
            held_seconds: (!is_strike || is_cue).then_some(notes.ages[lane]),
            attack: notes.value(lane, context, Sample::Attack),
            sample_seconds: context.sample_seconds(),
        };
        let regions = program.regions_of(note.key).filter(|_| !is_cue).chain(program.cued_regions().filter(|_| is_cue));
        for (index, region) in regions.filter(|(_, region)| wanted(region)) {
            let is_too_late = has_died && region.trigger == Trigger::Release && !region.outlives_note;
            if !chooser.admits((index, region), &inputs, (down, switch)) || is_too_late {
                continue;
            }
            make_way(layers, (all, groups), slot, region, program);
            if let Some(sides) = program.sides(region) {
                layers[slot / LANES].start(lane, &Layer::new((index, region), sides, &inputs, start), region, &inputs);
                all[slot].iter_mut().for_each(|note| note.has_sounded = true);
            }
        }
    }
}

/// The notes under a finger, each with its slot.
fn fingered<'a>(groups: &'a [Notes], all: &'a [Option<Note>]) -> impl Iterator<Item = (usize, &'a Note)> {
    let slots = groups
        .iter()
        .enumerate()
        .flat_map(|(index, notes)| members(notes.fingered).map(move |lane| index * LANES + lane));
    slots.filter_map(|slot| Some((slot, all[slot].as_ref().filter(|note| note.played.cue().is_none())?)))
}

/// Ends the layers that a new region chokes, or that its polyphony leaves no room for.
fn make_way(
    groups: &mut [Group],
    (all, notes): (&[Option<Note>], &[Notes]),
    slot: usize,
    new: &Region,
    program: &Multisample,
) {
    let Some(own) = all[slot] else { return };
    let age = |slot: usize| notes[slot / LANES].ages[slot % LANES];
    let alive =
        notes.iter().enumerate().flat_map(|(index, notes)| members(notes.alive).map(move |lane| index * LANES + lane));
    let others = alive.filter(|&other| other != slot).filter_map(|other| Some((other, all[other].as_ref()?)));
    let others = others.filter(|(_, note)| (note.program, note.played.channel) == (own.program, own.played.channel));
    for other in others.clone().map(|(other, _)| other).chain([slot]).filter(|_| new.group != 0) {
        // The layers of one note in one group belong together.
        let layers = groups[other / LANES].layers(other % LANES, program);
        layers
            .filter(|(_, region)| region.choked_by == Some(new.group) && (other != slot || region.group != new.group))
            .for_each(|(layer, region)| layer.choke(region.choke_seconds));
    }
    for (most, on_key) in
        new.polyphony.into_iter().zip([false, true]).filter_map(|(most, on_key)| Some((most?, on_key)))
    {
        let is_rival = |(layer, region): &(&mut Layer, &Region)| {
            !layer.is_choked() && region.group == new.group && region.trigger == new.trigger
        };

        let rivals = others.clone().filter(|(_, note)| {
            !on_key || (note.key == own.key && (note.velocity <= own.velocity || !new.masks_itself))
        });
        let rivals = rivals
            .filter(|&(other, _)| groups[other / LANES].layers(other % LANES, program).any(|layer| is_rival(&layer)));
        let (count, oldest) = rivals.fold((0, None), |(count, oldest): (u16, Option<usize>), (other, _)| {
            (count + 1, oldest.filter(|&oldest| age(oldest) > age(other)).or(Some(other)))
        });
        if let Some(oldest) = oldest.filter(|_| count >= most) {
            let layers = groups[oldest / LANES].layers(oldest % LANES, program);
            layers.filter(is_rival).for_each(|(layer, region)| layer.choke(region.choke_seconds));
        }
    }
}
