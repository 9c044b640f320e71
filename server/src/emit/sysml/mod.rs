//! SysML v2.
