"""One vintage → its nowcasts, by FAMAR and by its rivals."""
