"""`make drill`: bidders run across a close while the portal is killed, crowded or cut off. Then all is checked."""
