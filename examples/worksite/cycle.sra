// One control cycle: read the field, secure the zones, answer the workers, drive the outputs.

scheduler { phases Sense, Secure, Grant, Drive, End }
