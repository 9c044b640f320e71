//! Configurations of a few instances: their encoding without quantifiers, bounded model checking,
//! sampling and simulation. What is found here is real; what is not found proves nothing.

pub(crate) mod algebra;
pub(crate) mod bmc;
pub(crate) mod circuit;
pub(crate) mod decode;
pub(crate) mod encoding;
pub(crate) mod evaluate;
pub(crate) mod explore;
mod leap;
pub(crate) mod local_search;
mod novelty;
pub(crate) mod plan;
pub(crate) mod relevance;
mod replay;
pub(crate) mod reshape;
pub(crate) mod sampler;
pub(crate) mod solve;
pub(crate) mod wait;

pub(crate) use solve::script;
