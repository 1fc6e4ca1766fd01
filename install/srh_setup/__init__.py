"""Installs, checks and removes SRH, with the standard library alone. Not a public interface."""

VERSION = "0.4.0"
