package say

// WhyAfterEssentials is the reason for the break point in the plan of a new system.
const WhyAfterEssentials = "the Essential packages are configured first, as all others take them for granted"
