"""What every engine that runs rules needs: SWRL's built-ins, and the order in which a body can be evaluated."""
