//! What holds a layer once its key is up. Each region says which pedals it hears.

use super::Sampler;
use super::inputs::{Inputs, Reading};
use crate::dsp::lanes::LANES;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::samples::{Input, SUSTAIN_PEDAL, Trigger};
use crate::patch::Sample;

const SOSTENUTO_PEDAL: u8 = 66;

impl Sampler {
    /// Keeps a note that has begun in step with its key and its controllers.
    pub(super) fn follow(&mut self, groups: &[Notes], slot: usize, context: &ModelContext) {
        let (Some(note), notes, lane) = (&mut self.notes[slot], &groups[slot / LANES], slot % LANES) else { return };
        if note.slide != 0.0 {
            note.slide -=
                note.slide.abs().min(note.slide_rate * context.voice.timing.pass_seconds).copysign(note.slide);
        }
        let [is_lifted, is_over, is_fingered, is_held] =
            [notes.lifted, notes.let_go, notes.fingered, notes.held].map(|set| set >> lane & 1 == 1);
        let now = Reading::new(note.played, self.samples.lone(), (notes, slot), context);
        let have_moved = note.seen != now;
        if !(have_moved || is_lifted || is_over) {
            return;
        }
        note.seen = now;
        let (note, group) = (*note, &mut self.groups[slot / LANES]);
        let program = &self.samples.programs[note.program].1;
        let inputs = Inputs::new(note, &program.mapping, context);
        if have_moved {
            group.follow(lane, program, &inputs);
        }
        let is_down = |controller| inputs.get(Input::Controller(controller)) >= 64.0;
        let is_caught =
            is_held && context.process.channels.pedals.caught.unbounded_shr(note.played.note.into()) & 1 == 1;
        // A chord that the pedal itself lets go must not come back when that goes down for the next.
        let is_catchable = is_lifted && is_over && !is_down(SUSTAIN_PEDAL) && !self.samples.is_backing;
        for (layer, region) in group.layers(lane, program).filter(|_| !is_fingered) {
            let is_kept = is_caught && (region.hears_sostenuto || !is_down(SOSTENUTO_PEDAL));
            let reaches = |controller| inputs.get(Input::Controller(controller)) >= region.sustain_from;
            let is_sustained = match region.sustain {
                Some(SUSTAIN_PEDAL) if is_held => !is_caught || is_down(SUSTAIN_PEDAL),
                Some(SUSTAIN_PEDAL) if is_down(SUSTAIN_PEDAL) => layer.catch(),
                Some(SUSTAIN_PEDAL) => reaches(SUSTAIN_PEDAL) && layer.hold(),
                other => other.is_some_and(reaches),
            };
            if !is_kept && !is_sustained {
                layer.release(notes.value(lane, context, Sample::Release), is_catchable, program.mapping.is_kit);
            }
        }
        if (is_lifted || is_over) && note.played.cue().is_none() {
            let triggers = [is_lifted.then_some(Trigger::KeyUp), is_over.then_some(Trigger::Release)];
            self.trigger(groups, slot, |region| triggers.contains(&Some(region.trigger)), context);
        }
    }
}
