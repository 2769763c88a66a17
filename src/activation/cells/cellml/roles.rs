//! Finds the variables through which a cell meets the tissue.

use super::Failure;
use super::document::Document;
use crate::activation::cells::CellError;
use crate::activation::cells::spec::{find, matches};
use crate::activation::cells::suggest::unqualified;
use crate::names;

/// The name with which a user says that no variable has a role.
pub const NONE: &str = "none";

pub struct Role {
    /// The key under which a user names it.
    pub key: &'static str,
    /// Its term in the Oxford metadata, which Chaste and Myokit read too.
    term: &'static str,
    /// The likeliest first, in lower case and without underscores.
    usual_names: &'static [&'static str],
}

pub const POTENTIAL: Role = Role {
    key: "potential",
    term: "membrane_voltage",
    usual_names: &["v", "vm", "em", "e", "voltage", "potential"],
};

pub const CALCIUM: Role = Role {
    key: "calcium",
    term: "cytosolic_calcium_concentration",
    usual_names: &["cai", "cain", "cacyt", "camyo", "caint", "ca"],
};

pub const STIMULUS: Role = Role {
    key: "stimulus",
    term: "membrane_stimulus_current",
    usual_names: &[
        "istim",
        "ist",
        "istimulus",
        "istimc",
        "jstim",
        "iapp",
        "iext",
        "ipulse",
        "stim",
        "stimulus",
    ],
};

impl Role {
    /// The source of the variable that the user names, else of a `plausible` one that is annotated
    /// or has a usual name.
    pub fn find(
        &self,
        document: &Document,
        given: Option<&str>,
        plausible: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>, Failure> {
        let variables = &document.variables;
        let sources = |found: Vec<usize>| {
            let mut sources: Vec<usize> = found.iter().map(|&i| variables[i].source).collect();
            sources.sort_unstable();
            sources.dedup();
            sources
        };
        let names = |list: &[usize]| -> Vec<String> {
            list.iter().map(|&i| variables[i].name.clone()).collect()
        };
        let all: Vec<usize> = (0..variables.len()).collect();
        if let Some(name) = given {
            if names::same(name, NONE) {
                return Ok(None);
            }
            if let [source] = sources(matches(name, &names(&all)))[..] {
                return Ok(Some(source));
            }
            let all = sources(all);
            return Ok(Some(all[find(self.key, name, &names(&all))?]));
        }
        let mut annotations = document.annotations.iter();
        let fits =
            |&&(term, i): &&(&str, usize)| term == self.term && plausible(variables[i].source);
        if let Some(&(_, variable)) = annotations.find(fits) {
            return Ok(Some(variables[variable].source));
        }
        let plain = |i: usize| unqualified(&variables[i].name).replace('_', "");
        for usual in self.usual_names {
            let fits =
                |&i: &usize| plain(i).eq_ignore_ascii_case(usual) && plausible(variables[i].source);
            let found: Vec<usize> = all.iter().copied().filter(fits).collect();
            // A gate may well be called `v`, but not in the membrane's own component.
            let mut in_membrane = found.clone();
            in_membrane.retain(|&i| variables[i].name.to_lowercase().starts_with("membrane."));
            match (&sources(found)[..], &sources(in_membrane)[..]) {
                ([], _) => {}
                (&[source], _) | (_, &[source]) => return Ok(Some(source)),
                (several, _) => {
                    return Err(Failure::Spec(CellError::Name {
                        key: self.key,
                        name: plain(several[0]),
                        suggestions: Vec::new(),
                        known: names(several),
                        ambiguous: true,
                    }));
                }
            }
        }
        Ok(None)
    }
}
