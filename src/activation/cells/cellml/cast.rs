//! Which of a file's variables are time, the states, the potential, calcium and the stimulus.

use super::Failure;
use super::document::Document;
use super::resolve::{Definitions, Resolver};
use super::roles::{CALCIUM, NONE, POTENTIAL, Role, STIMULUS};
use super::units::{self, Unit};
use super::xml::{Refusal, refuse, whole_file};
use crate::activation::cells::{CellError, Choice, Roles};
use crate::expression::graph::Input;
use crate::names;

/// A bound on the work that a file can cause, over ten times that of O'Hara et al. (2011).
const MOST_STATES: usize = 500;

/// The sources that play a part, each with the size of its unit in the tissue's unit.
pub struct Cast {
    pub time: (usize, f64),
    potential: (usize, f64),
    pub calcium: Option<(usize, f64)>,
    pub stimulus: Option<usize>,
    /// With the potential last.
    pub states: Vec<usize>,
    pub choices: Vec<Choice>,
    pub warnings: Vec<String>,
}

impl Cast {
    pub fn new(document: &mut Document, roles: &Roles) -> Result<Self, Failure> {
        let source = |variable: usize| document.variables[variable].source;
        let Some(time) = document.derivatives.first().map(|&(_, time)| source(time)) else {
            return Err(whole_file("it has no differential equation".into()).into());
        };
        let mut bound = document.derivatives.iter().map(|&(_, bound)| bound);
        if let Some(other) = bound.find(|&bound| source(bound) != time) {
            let (other, time) = (&document.variables[other], &document.variables[time].name);
            let message = format!(
                "derivatives by both `{time}` and `{}` are not supported; connect the two",
                other.name
            );
            return Ok(refuse(other.at, message)?);
        }
        let mut states: Vec<usize> = (document.equations.iter())
            .filter(|equation| matches!(equation.subject, Input::Derivative(_)))
            .map(|equation| source(document.subject(equation)))
            .collect();
        if states.len() > MOST_STATES {
            return Err(whole_file(format!("it has over {MOST_STATES} states")).into());
        }

        let is_state = |variable| states.contains(&variable);
        let is_free = |variable| variable != time && !is_state(variable);
        // Sinoatrial cells have a real current called `i_st`, which depends on their gates.
        let is_input =
            |variable| is_free(variable) && document.depends_on(variable, is_state).is_none();
        let mut choices = Vec::new();
        let mut choose =
            |role: &Role, given: &Option<String>, plausible: &dyn Fn(usize) -> bool| {
                let found = role.find(document, given.as_deref(), plausible)?;
                choices.push(Choice {
                    key: role.key,
                    variable: found.map_or(NONE, |v| &document.variables[v].name).into(),
                    is_default: role.find(document, None, plausible).ok() == Some(found),
                });
                Ok::<_, Failure>(found)
            };
        let Some(potential) = choose(&POTENTIAL, &roles.potential, &is_state)? else {
            let message = "no state is recognised as the membrane potential; name it with \
                           `potential = \"component.variable\"`";
            return Err(whole_file(message.into()).into());
        };
        let calcium = choose(&CALCIUM, &roles.calcium, &|_| true)?;
        let stimulus = choose(&STIMULUS, &roles.stimulus, &is_input)?;
        let miscast = |document: &Document, variable: usize, problem: &str| {
            let variable = &document.variables[variable];
            Failure::File(Refusal {
                at: Some(variable.at),
                message: format!("`{}` {problem}", variable.name),
            })
        };
        if is_state(time) {
            return Err(miscast(document, time, "cannot be both time and a state"));
        }
        if !is_state(potential) {
            let problem = "cannot be the `potential`, since no differential equation defines it";
            return Err(miscast(document, potential, problem));
        }
        if let Some(stimulus) = stimulus.filter(|&stimulus| !is_free(stimulus)) {
            let problem = "cannot be the `stimulus`, since it is time or a state";
            return Err(miscast(document, stimulus, problem));
        }
        let mut warnings = Vec::new();
        if let Some(stimulus) = stimulus
            && let Some(state) = document.depends_on(stimulus, is_state)
        {
            let [stimulus, state] = [stimulus, state].map(|v| &document.variables[v].name);
            warnings.push(format!(
                "the `stimulus` `{stimulus}` depends on the state `{state}`, as a real current \
                 does, and is switched off; to keep it, say `stimulus = \"none\"`"
            ));
        }
        states.retain(|&state| state != potential);
        states.push(potential);

        let mut in_thousandths = |variable, dimension, problem| {
            let unit = document.unit(variable)?;
            match size(&unit, dimension) {
                Some(size) => Ok((variable, size)),
                None if unit.is_dimensionless() => Ok((variable, 1.0)),
                None => Err(miscast(document, variable, problem)),
            }
        };
        let time = in_thousandths(time, units::SECOND, "does not have units of time")?;
        let problem = "cannot be the `potential`, since it does not have units of voltage";
        let potential = in_thousandths(potential, units::VOLT, problem)?;
        let calcium = calcium.and_then(|variable| {
            let unit = document.unit(variable).ok()?;
            Some((variable, size(&unit, units::MILLIMOLAR)?))
        });
        if let (None, Some(name)) = (calcium, named_calcium(roles)) {
            let message = "does not have units of concentration";
            return Err(CellError::value("calcium", name, message).into());
        }
        Ok(Self {
            time,
            potential,
            calcium,
            stimulus,
            states,
            choices,
            warnings,
        })
    }

    pub fn unit_of_state(&self, state: usize) -> f64 {
        let (potential, unit) = self.potential;
        if state == potential { unit } else { 1.0 }
    }

    /// A resolver for which the states, time and the stimulus are inputs.
    pub fn resolver<'a>(
        &self,
        definitions: &'a Definitions,
        changes: &'a [(Option<f64>, f64)],
    ) -> Resolver<'a> {
        let mut resolver = Resolver::new(definitions, changes);
        for (index, &state) in self.states.iter().enumerate() {
            resolver.bind(state, Input::State(index), 1.0);
        }
        resolver.bind(self.potential.0, Input::Potential, 1.0 / self.potential.1);
        resolver.bind(self.time.0, Input::Time, 1.0);
        if let Some(stimulus) = self.stimulus {
            resolver.bind(stimulus, Input::Stimulus, 1.0);
        }
        resolver
    }
}

/// The variable that the user has named as calcium.
pub fn named_calcium(roles: &Roles) -> Option<&String> {
    (roles.calcium.as_ref()).filter(|name| !names::same(name, NONE))
}

/// The size of a unit in thousandths of `dimension`: ms, mV or µM.
fn size(unit: &Unit, dimension: [i8; 7]) -> Option<f64> {
    let fits = unit.has_dimension_of(&Unit::si(1.0, dimension));
    fits.then_some(unit.size * 1000.0)
}
